"""Putting an admin's mistakes right: imports, recordings, classes and whole projects."""
