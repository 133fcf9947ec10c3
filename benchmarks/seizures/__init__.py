"""Real seizures, each read by a starter that never saw the patient."""
