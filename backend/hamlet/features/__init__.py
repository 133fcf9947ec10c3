"""Ways to look at a project, and to bring data in and out."""
