"""Rewriting the columns that name a class, or hold a number for each, when the classes change.

They are found by their names, so that a new table needs no entry here.
"""

from functools import reduce
from operator import add

from sqlalchemy import Double, case, func, literal, select, update
from sqlalchemy.dialects.postgresql import array
from sqlalchemy.orm import Session

from hamlet.data.episodes import store as episodes
from hamlet.loop.rounds.tables import Prediction
from hamlet.platform.projects.tables import Project
from hamlet.workflows.corrections.ownership import rows_by_table

NAME_COLUMNS = ("label", "first_label", "suggested", "predicted", "answer", "first_answer")
NAME_ARRAY_COLUMNS = ("reference_labels", "model_classes")
# The history and the snapshots never change, and episodes have a way of their own.
NOT_REWRITTEN = ("label_events", "snapshot_parts", "episodes")


def rewrite_names(session: Session, project: Project, old: str, new: str) -> None:
    session.flush()
    episodes.rename_class(session, project, old, new)
    for table, rows in rows_by_table(project).items():
        if table.name in NOT_REWRITTEN:
            continue
        for column in table.columns:
            own = update(table).where(rows)
            if column.name in NAME_COLUMNS:
                session.execute(own.where(column == old).values({column: new}))
            elif column.name in NAME_ARRAY_COLUMNS:
                holding = own.where(func.array_position(column, old).is_not(None))
                session.execute(holding.values({column: func.array_replace(column, old, new)}))


def rewrite_probabilities(session: Session, project: Project, sources: list[list[str]]) -> None:
    """`sources` lists for each class to come the present classes that it sums, its own first."""
    owned = rows_by_table(project)
    for table, rows in owned.items():
        if (column := table.columns.get("probabilities")) is None:
            continue
        parts = ([column[project.classes.index(name) + 1] for name in names] for names in sources)
        sums = array([reduce(add, terms) if terms else literal(0.0, Double) for terms in parts])
        scored = update(table).where(rows, func.cardinality(column) == len(project.classes))
        session.execute(scored.values({column: sums}))
        if table is Prediction.__table__ and all(sources):
            # Two classes together may now be more probable than the one that was predicted.
            highest = select(func.max(func.unnest(column).column_valued())).scalar_subquery()
            by_number = {number: names[0] for number, names in enumerate(sources, start=1)}
            best = case(by_number, value=func.array_position(column, highest))
            session.execute(
                update(table).where(rows, table.c.predicted != best).values(predicted=best)
            )
