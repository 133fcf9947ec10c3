"""Work that spans several features."""
