"""One file that holds the whole database, whichever Postgres wrote or reads it."""
