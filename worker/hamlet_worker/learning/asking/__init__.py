"""Choosing what to ask for first labels, and learning from few answers. It needs no torch."""
