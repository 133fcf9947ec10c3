"""Writers. Each takes a session and an export's rows, and yields the file in pieces."""
