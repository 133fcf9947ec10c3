"""The classes that a project has unless it names its own."""

DEFAULT_CLASSES = ("Seizure", "LPD", "GPD", "LRDA", "GRDA", "Other")

_BACKGROUND_NAMES = {"other", "others", "background", "bckg", "normal", "none"}


def is_background(name: str) -> bool:
    """Whether a class of this name says that a window shows nothing, not even an artefact."""
    return name.casefold() in _BACKGROUND_NAMES
