"""Bringing recordings and label files into a project, by command or by upload."""
