"""The audit log: who signed in, saw patient data, exported, or acted as an admin."""
