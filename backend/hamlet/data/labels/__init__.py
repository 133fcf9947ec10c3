"""Label files, the label history and the current label that follows from it."""
