"""The starter's seizure detector, which reads a window against the patient's background."""
