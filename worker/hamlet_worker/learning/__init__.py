"""Encoders, memory, head and training. Knows no SQL and no HTTP."""
