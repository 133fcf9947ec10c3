"""Checking an installation, and saying what is wrong and what to do."""
