"""Checks that work can begin, and files its job."""
