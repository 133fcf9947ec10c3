"""Users, sign-ins, API tokens and permissions."""
