"""Adding, renaming, retiring and merging the classes of a project that is under way."""

from sqlalchemy import delete, func, select, update
from sqlalchemy.orm import Session

from hamlet.base.errors import InvalidInputError
from hamlet.data.labels.classes import vote_slots
from hamlet.data.labels.history import refit_weights, require_class, set_consensus_rule
from hamlet.data.labels.tables import LabelEvent, RaterConfusion
from hamlet.loop.reviews.tables import EntryKind, EntryState, QueueEntry
from hamlet.platform.jobs.holding import lock_project
from hamlet.platform.projects.operations import check_classes, require_active
from hamlet.platform.projects.tables import FormerClass, Project
from hamlet.workflows.corrections.class_columns import rewrite_names, rewrite_probabilities
from hamlet.workflows.corrections.class_models import keep_model_classes, rename_in_rounds
from hamlet.workflows.corrections.confirming import require_name
from hamlet.workflows.erasure.operations import drop_resumptions


def add_class(session: Session, project: Project, name: str) -> None:
    """It takes the next key. Stored scores give it no probability until a round has learnt it."""
    _lock(session, project)
    name = name.strip()
    check_classes([*project.classes, name])
    keep_model_classes(session, project)
    rewrite_probabilities(session, project, [*([old] for old in project.classes), []])
    project.vote_slots, project.classes = [*vote_slots(project), name], [*project.classes, name]
    session.execute(delete(RaterConfusion).filter_by(project_id=project.id))
    refit_weights(session, project)
    drop_resumptions(session, project)


def rename_class(session: Session, project: Project, old: str, new: str) -> None:
    _lock(session, project, old)
    if (new := new.strip()) == old:
        return
    if new in project.classes:
        raise InvalidInputError(
            f"{new!r} is a class already. Merge the two, or choose another name."
        )
    renamed = [new if name == old else name for name in project.classes]
    check_classes(renamed)
    _replace_name(session, project, old, new)
    rename_in_rounds(session, project, old, new, in_reports=True)
    project.classes = renamed
    project.retired_classes = [new if name == old else name for name in project.retired_classes]


def retire_class(session: Session, project: Project, name: str, retired: bool = True) -> None:
    """Its labels stay, but it is not offered, learnt or suggested until it is taken up again."""
    _lock(session, project, name)
    others = [other for other in project.retired_classes if other != name]
    project.retired_classes = [*others, name] if retired else others
    _require_two_in_use(project.classes, project.retired_classes)
    if retired:
        waiting = update(QueueEntry).filter_by(project_id=project.id, state=EntryState.OPEN)
        suggesting = waiting.filter_by(kind=EntryKind.FLAG, suggested=name)
        session.execute(suggesting.values(state=EntryState.CLOSED))


def merge_classes(session: Session, project: Project, old: str, into: str, confirm: str) -> None:
    """Count every label, vote and probability of `old` as `into`. Later classes move up a key."""
    _lock(session, project, old, into)
    if old == into:
        raise InvalidInputError("A class cannot be merged into itself. Name two different classes.")
    require_name("class", old, confirm)
    remaining = [name for name in project.classes if name != old]
    retired = [name for name in project.retired_classes if name != old]
    _require_two_in_use(remaining, retired)

    # Nothing is left to decide about a flag that only told the two apart.
    session.execute(
        update(QueueEntry)
        .filter_by(project_id=project.id, state=EntryState.OPEN, kind=EntryKind.FLAG)
        .where(QueueEntry.label.in_((old, into)), QueueEntry.suggested.in_((old, into)))
        .values(state=EntryState.CLOSED)
    )
    keep_model_classes(session, project)
    _replace_name(session, project, old, into)
    rename_in_rounds(session, project, old, into, in_reports=False)
    rewrite_probabilities(
        session, project, [[name, old] if name == into else [name] for name in remaining]
    )
    project.classes, project.retired_classes = remaining, retired
    session.execute(delete(RaterConfusion).filter_by(project_id=project.id))
    # Votes that were split may now outweigh a third class.
    set_consensus_rule(session, project, project.consensus_rule)


def _lock(session: Session, project: Project, *names: str) -> None:
    session.flush()
    lock_project(session, project)
    require_active(project)
    for name in names:
        require_class(project, name)


def _require_two_in_use(classes: list[str], retired: list[str]) -> None:
    if len(classes) - len(retired) < 2:
        raise InvalidInputError("A project needs two classes in use. Add another first.")


def _replace_name(session: Session, project: Project, old: str, new: str) -> None:
    """The history stays as it is, and is read through `former_classes`. The rest is rewritten."""
    last_event_id = session.scalar(select(func.max(LabelEvent.id)).filter_by(project_id=project.id))
    project.former_classes = [
        *(each | {"now": new} if each["now"] == old else each for each in project.former_classes),
        FormerClass(name=old, now=new, last_event_id=last_event_id or 0),
    ]
    project.vote_slots = [new if slot == old else slot for slot in vote_slots(project)]
    rewrite_names(session, project, old, new)
    drop_resumptions(session, project)
