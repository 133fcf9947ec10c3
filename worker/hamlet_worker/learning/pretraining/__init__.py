"""Making the starter: its pattern network and its seizure detector."""
