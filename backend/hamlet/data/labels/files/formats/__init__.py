"""The label files of public data sets, and annotations in EDF+."""
