"""Hamlet's worker: the only package that imports torch."""
