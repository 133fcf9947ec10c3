"""Labels, history, flags, predictions and signals as files."""
