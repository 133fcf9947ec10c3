"""The figures and warnings of a round's report."""
