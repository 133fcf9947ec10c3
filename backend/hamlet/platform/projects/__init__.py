"""Projects, their members and their patients."""
