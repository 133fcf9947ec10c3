"""What each sequence looks like, measured from its signal and kept for comparing."""
