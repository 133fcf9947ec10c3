"""What a project holds: recordings, their sequences, and the history of their labels."""
