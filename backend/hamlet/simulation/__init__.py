"""Simulated ICU EEG with known labels, for the demo, tests, benchmarks and pre-training."""
