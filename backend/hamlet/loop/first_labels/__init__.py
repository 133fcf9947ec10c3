"""Rounds that ask for first labels: what they have achieved, and how good their model is."""
