"""Sequences, and the ways to browse them."""
