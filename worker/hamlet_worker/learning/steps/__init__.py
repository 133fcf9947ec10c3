"""The steps of the paper's algorithm: embed, pick references, fit and flag."""
