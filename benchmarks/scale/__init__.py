"""The service at the size of the paper's data set."""
