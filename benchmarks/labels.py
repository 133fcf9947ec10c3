"""Importing and exporting a large label table.

    python -m benchmarks.labels [--rows 400000]

The labels are random and the recordings have no signal, which neither step reads.
"""

import argparse
import random
import subprocess
import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

from sqlalchemy import text
from sqlalchemy.orm import Session

from benchmarks.home import own_home
from hamlet.data.labels.files import LabelTable, read_label_file
from hamlet.data.labels.importing import add_labels
from hamlet.data.recordings.tables import Recording
from hamlet.features.exports.operations import prepare_export
from hamlet.features.exports.schemas import ExportFormat, ExportKind, ExportOptions, NewSnapshot
from hamlet.features.exports.snapshots import take_snapshot
from hamlet.platform.database.connection import new_session
from hamlet.platform.projects.operations import create_project
from hamlet.platform.projects.patients import patient_for
from hamlet.platform.projects.schemas import NewProject
from hamlet.platform.projects.tables import Project

ROWS_PER_RECORDING = 2_000


def report(step: str, action: Callable[[], object]) -> None:
    started = time.perf_counter()
    action()
    print(f"{step:<44}{time.perf_counter() - started:8.2f} s", flush=True)


def write_table(
    session: Session, project: Project, path: Path, n_rows: int
) -> dict[str, Recording]:
    choose = random.Random(0).choice
    n_samples = ROWS_PER_RECORDING * project.window_samples
    recordings = {}
    with path.open("w") as file:
        file.write("recording,patient,start,duration,label\n")
        for number in range(n_rows // ROWS_PER_RECORDING):
            name, code = f"ward-{number:04}", f"P{number:04}"
            recordings[name] = Recording(
                project_id=project.id,
                patient=patient_for(session, project, code),
                name=name,
                ch_names=[],
                n_samples=n_samples,
                stretch_starts=[0],
                stretch_stops=[n_samples],
            )
            for row in range(ROWS_PER_RECORDING):
                file.write(f"{name},{code},{16 * row},16,{choose(project.classes)}\n")
    session.add_all(recordings.values())
    session.commit()
    return recordings


def measure_import(session: Session, project: Project, path: Path, n_rows: int) -> None:
    recordings = write_table(session, project, path, n_rows)
    tables: list[LabelTable] = []

    def add() -> None:
        for name, labels in tables[0].recordings.items():
            add_labels(session, project, recordings[name], labels.rows)
            session.commit()

    report("Read the CSV", lambda: tables.append(read_label_file(path, project.classes)))
    report("Cut the sequences and append the events", add)
    report("The same table again", add)
    session.execute(text("ANALYZE"))
    session.commit()


def export(session: Session, project: Project, kind: ExportKind, options: ExportOptions) -> None:
    prepared = prepare_export(session, project, kind, options)
    session.commit()
    for _ in prepared.pieces():
        pass


def measure_exports(session: Session, project: Project) -> None:
    labels = partial(export, session, project, ExportKind.LABELS)
    report("labels as CSV", partial(labels, ExportOptions()))
    report("labels as Parquet", partial(labels, ExportOptions(format=ExportFormat.PARQUET)))
    report("labels as JSON Lines", partial(labels, ExportOptions(format=ExportFormat.JSONL)))
    report("history as CSV", partial(export, session, project, ExportKind.HISTORY, ExportOptions()))
    report("Take a snapshot", partial(take_snapshot, session, project, NewSnapshot(name="all")))
    report("labels of the snapshot", partial(labels, ExportOptions(snapshot="all")))
    cursor = prepare_export(session, project, ExportKind.LABELS, ExportOptions(since="start"))
    unchanged = ExportOptions(since=cursor.next_cursor)
    report("labels since a cursor, with no change", partial(labels, unchanged))


def measure_memory(project: Project) -> None:
    """The peak of `hamlet export`, which reports it itself: a child starts from its parent's."""
    script = (
        "import atexit, sys; from hamlet.cli.main import main;"
        "atexit.register(lambda: sys.stderr.write(open('/proc/self/status').read())); main()"
    )
    for what, filters in (("one recording", ["--recording", "ward-0000"]), ("all", [])):
        command = [sys.executable, "-c", script, "export", project.name, "history", *filters]
        done = subprocess.run(
            command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, check=True
        )
        kilobytes = int(done.stderr.partition(b"VmHWM:")[2].split()[0])
        print(f"{f'Peak memory, history of {what}':<44}{kilobytes / 1024:8.0f} MB")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=400_000)
    n_rows = parser.parse_args().rows
    with own_home() as home, new_session() as session:
        project = create_project(session, NewProject(name="benchmark"))
        measure_import(session, project, home / "labels.csv", n_rows)
        measure_exports(session, project)
        measure_memory(project)


if __name__ == "__main__":
    main()
