"""Descriptions and look-alike references, on real and on simulated patterns."""
