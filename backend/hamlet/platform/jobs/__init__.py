"""Long work, filed in a table and carried out by a worker."""
