"""The classes that a project has unless it names its own."""

DEFAULT_CLASSES = ("Seizure", "LPD", "GPD", "LRDA", "GRDA", "Other")
