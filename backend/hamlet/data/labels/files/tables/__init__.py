"""A user's table with a header: which column holds what, and what its cells mean."""
