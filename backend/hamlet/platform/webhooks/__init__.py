"""Telling other programs what has happened, as the Standard Webhooks specification has it."""
