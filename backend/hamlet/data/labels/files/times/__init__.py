"""Dates and times as they are written, and where they fall in a recording."""
