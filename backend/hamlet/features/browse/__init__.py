"""Looking at a project: its counts, recordings, sequences and rounds' results."""
