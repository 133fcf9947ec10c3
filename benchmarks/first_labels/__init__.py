"""Starting from no labels: how far 60 answers go, and how fast the rounds are."""
