"""A module for each kind of job: load from the database, compute, store the result."""
