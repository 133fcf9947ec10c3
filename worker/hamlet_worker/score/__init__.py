"""`hamlet score`: a model file reads recordings, with no project and no database."""
