"""Rounds of co-learning: their settings, models, references, flags and reports."""
