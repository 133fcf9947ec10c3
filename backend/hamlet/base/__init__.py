"""What every layer may use: errors, settings, logs, and the bases of schemas and messages."""
