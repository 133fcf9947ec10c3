"""Reading stored label events in the terms of a project's present classes.

The history is never rewritten, so an event keeps the name that its class had at the time, and its
vote counts stay in their slots. `Project.former_classes` and `Project.vote_slots` translate both.
"""

from collections.abc import Sequence
from functools import reduce
from operator import add

from sqlalchemy import ColumnElement, SQLColumnExpression, case, func

from hamlet.data.labels.tables import LabelEvent
from hamlet.platform.projects.tables import Project


def event_class(project: Project) -> SQLColumnExpression[str]:
    """`Project.class_of_event` in SQL. Read it in place of `LabelEvent.label`."""
    if not project.former_classes:
        return LabelEvent.label
    meanings = (
        ((LabelEvent.label == old["name"]) & (LabelEvent.id <= old["last_event_id"]), old["now"])
        for old in project.former_classes
    )
    return case(*meanings, else_=LabelEvent.label).label("label")


def event_votes(project: Project, name: str) -> ColumnElement[float]:
    """In SQL, an event's count for one class; null if it holds no panel."""
    numbers = [n for n, slot in enumerate(vote_slots(project), start=1) if slot == name]
    counts = reduce(add, (func.coalesce(LabelEvent.votes[n], 0.0) for n in numbers))
    return case((LabelEvent.votes.is_not(None), counts))


def vote_slots(project: Project) -> list[str]:
    """The class of each count in `LabelEvent.votes`. Merged classes have several slots."""
    return project.vote_slots or project.classes


def in_slots(project: Project, counts: Sequence[float]) -> list[float]:
    """Counts in the order of the project's classes, as `LabelEvent.votes` stores them."""
    by_class = dict(zip(project.classes, counts, strict=True))
    return [by_class.pop(slot, 0.0) for slot in vote_slots(project)]


def panel_votes(counts: Sequence[float] | None, classes: list[str]) -> dict[str, float] | None:
    """Counts by class, without the zeros. Those stored before a class was added are fewer."""
    if counts is None:
        return None
    panel: dict[str, float] = {}
    for name, count in zip(classes, counts, strict=False):
        if count:
            panel[name] = panel.get(name, 0.0) + count
    return panel
