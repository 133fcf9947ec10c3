"""The queue of flags and experts' answers to them."""
