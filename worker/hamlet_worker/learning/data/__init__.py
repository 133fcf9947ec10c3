"""The rows that a round learns from, and how their patients are split."""
