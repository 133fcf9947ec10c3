"""What a window shows, after the ACNS 2021 terms: as numbers for models and as words for people."""
