"""Time of `hamlet round run --task label` on a day of EEG, from start to exit.

    python -m benchmarks.first_labels.speed [--hours 24]

No server runs, so each time includes starting the command and its worker. The first round also
embeds the EEG.
"""

import argparse
import resource

from sqlalchemy import select

from benchmarks.home import own_home
from benchmarks.scoring_speed import fill_project, time_command
from hamlet.cli.context import open_session, print_table
from hamlet.data.labels.history import NewEvent, append_events
from hamlet.data.labels.tables import Source
from hamlet.loop.rounds.operations import finished_round
from hamlet.loop.rounds.tables import Flag
from hamlet.platform.projects.operations import create_project
from hamlet.platform.projects.schemas import NewProject

ROUNDS = 3


def measure(hours: int) -> list[tuple[object, ...]]:
    with open_session() as session:
        project = create_project(session, NewProject(name="day"))
        fill_project(session, project, hours)
    rows: list[tuple[object, ...]] = []
    for number in range(1, ROUNDS + 1):
        before = _processor_seconds()
        seconds = time_command("round", "run", project.name, "--task", "label")
        rows.append((number, f"{seconds:.1f}", f"{_processor_seconds() - before:.1f}"))
        with open_session() as session:
            flags = session.scalars(
                select(Flag).filter_by(round_id=finished_round(session, project).id)
            )
            events = [
                NewEvent(each.sequence_id, Source.IMPORT, each.suggested or "Other")
                for each in flags
            ]
            append_events(session, project, events)
    return rows


def _processor_seconds() -> float:
    """Of the commands that have ended and their workers, without the database's."""
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--hours", type=int, default=24)
    arguments = parser.parse_args()
    with own_home():
        rows = measure(arguments.hours)
    print_table(("round", "seconds", "processor seconds"), rows)


if __name__ == "__main__":
    main()
