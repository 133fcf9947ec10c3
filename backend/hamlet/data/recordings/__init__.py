"""Recordings and their stored signal."""
