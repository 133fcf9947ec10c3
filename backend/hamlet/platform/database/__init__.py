"""Postgres: the connection, the embedded server and the migrations."""
