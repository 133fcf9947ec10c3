"""Simulated ICU EEG with known true labels and raters' kinds of error."""
