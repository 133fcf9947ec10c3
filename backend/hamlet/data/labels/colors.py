"""Which colour of the page's palette each class has."""

from itertools import count

from hamlet.base.classes import DEFAULT_CLASSES, is_background
from hamlet.data.labels.classes import vote_slots
from hamlet.platform.projects.tables import Project


def class_colors(project: Project) -> dict[str, int]:
    """Each class's place in the palette. A background class has none, and is drawn grey.

    A default class has the same place in every project. Any other goes by its vote slot, which
    unlike its key does not move when an earlier class is merged away.
    """
    places = {
        name: DEFAULT_CLASSES.index(name)
        for name in project.class_names_ever
        if name in DEFAULT_CLASSES and not is_background(name)
    }
    slots, slot = vote_slots(project), -1
    for name in project.classes:
        # A merged class has several slots. Its own lies after that of the class before it.
        slot = slots.index(name, slot + 1)
        if name not in places and not is_background(name):
            taken = {place for other, place in places.items() if project.class_named(other) != name}
            places[name] = next(place for place in count(slot) if place not in taken)
    return places
