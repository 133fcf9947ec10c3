"""Removing a patient who withdraws: the one exception to an append-only history."""
