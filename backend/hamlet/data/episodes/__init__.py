"""Episodes: stretches of a recording with one label and exact edges."""
