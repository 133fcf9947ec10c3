"""Hamlet's service and command line. Its public surface is the commands and the REST API."""
