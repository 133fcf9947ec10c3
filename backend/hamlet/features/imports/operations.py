"""Importing files: the one operation behind the command, the page and the demo."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path

from sqlalchemy import select
from sqlalchemy.orm import Session

from hamlet.base.errors import InvalidInputError
from hamlet.data.labels.files import RecordingLabels
from hamlet.data.recordings.tables import Recording
from hamlet.data.sequences.tables import Sequence
from hamlet.features.imports.discovery import Files
from hamlet.features.imports.importer import Importer
from hamlet.features.imports.label_sources import Labels, read_labels
from hamlet.features.imports.options import ImportOptions
from hamlet.features.imports.reports import ImportReport, Outcome, RecordingReport
from hamlet.features.imports.runs import begin_run, continue_run, end_run
from hamlet.platform.accounts.tables import User
from hamlet.platform.projects.operations import require_active
from hamlet.platform.projects.tables import Project
from hamlet.platform.webhooks.events import announce
from hamlet.platform.webhooks.tables import WebhookEvent
from hamlet.toolkit.eeg.readers.formats import recording_name

# Called with a stage, which names no file, and with how much of the whole is done.
Progress = Callable[[str, float], None]

_CHANGES = (Outcome.IMPORTED, Outcome.LABELLED, Outcome.RESTORED, Outcome.REPLACED)
_TRACES_SHOWN = 50
_UNKNOWN_LABELS_SHOWN = 200


def import_files(
    session: Session,
    project: Project,
    files: Files,
    options: ImportOptions | None = None,
    *,
    user: User | None = None,
    dry_run: bool = False,
    progress: Progress = lambda stage, fraction: None,
    before_changing: Callable[[int], None] | None = None,
) -> ImportReport:
    """Import each recording with its labels, whole or not at all, and report those refused.

    Unlike other operations this one commits, after each recording: an import can take hours, and
    when it is stopped and started again it goes on where it was. If it is going to change present
    labels, `before_changing` is first told how many.
    """
    require_active(project)
    importer = Importer(session, project, options or ImportOptions(), user, dry_run)
    progress("Reading labels", 0.0)
    recordings = session.scalars(select(Recording).filter_by(project_id=project.id))
    known = {recording.name: recording for recording in recordings}
    labels = read_labels(session, files, project, known.keys(), importer.options)

    error = "\n".join(labels.fatal_errors) or None
    if not (error or dry_run):
        if before_changing and (n_changed := _count_changes(importer, files, labels, known)):
            before_changing(n_changed)
        importer = replace(importer, import_run_id=begin_run(session, project, user))
    reports = [] if error else _import_each(importer, files, labels, known, progress)
    report = ImportReport(
        dry_run=dry_run,
        error=error,
        run_id=importer.import_run_id and end_run(session, importer.import_run_id, reports),
        recordings=reports,
        label_files=[path.name for path in files.labels],
        readings=labels.readings_after(reports),
        unknown_labels=dict(labels.unknown.most_common(_UNKNOWN_LABELS_SHOWN)),
        warnings=files.warnings + labels.warnings,
    )
    if not dry_run:
        changed = sum(each.outcome in _CHANGES for each in reports)
        finished = WebhookEvent.IMPORT_FINISHED
        announce(session, project, finished, recordings=changed, errors=len(report.errors))
    return report


def _count_changes(
    importer: Importer, files: Files, labels: Labels, known: Mapping[str, Recording]
) -> int:
    """How many present labels the import would change, by a dry run of what can change any."""
    trial = replace(importer, dry_run=True)
    labelled = select(Sequence.recording_id).filter_by(project_id=importer.project.id)
    at_stake = set(importer.session.scalars(labelled.where(Sequence.label.is_not(None)).distinct()))
    paths = {recording_name(path): path for path in files.recordings}
    n_changed = 0
    for name, recording in known.items():
        own = labels.by_recording.get(name, RecordingLabels())
        if importer.options.annotations and name in paths:
            add = partial(trial.add_file, paths[name], own, False, lambda fraction: None)
        elif own.rows:
            add = partial(trial.add_labels, recording, own)
        else:
            continue
        if recording.id in at_stake and (summary := _attempt(trial, add, name, None).labels):
            n_changed += summary.changed
    return n_changed


def _import_each(
    importer: Importer,
    files: Files,
    labels: Labels,
    known: Mapping[str, Recording],
    progress: Progress,
) -> list[RecordingReport]:
    reports = [_refusal(path, f"{path.name}: {cause}") for path, cause in files.refused.items()]
    reports += [_refusal(path, message) for path, message in labels.refused.items()]
    paths = [path for path in files.recordings if path not in labels.refused]
    # Rows for a file that is refused must not land on a known recording of the same name.
    named = {recording_name(path) for path in (*files.recordings, *files.refused)}
    labels_only = [name for name in labels.by_recording if name not in named]
    n_steps = len(paths) + len(labels_only)

    def advance(step: int, fraction: float) -> None:
        progress(f"Recording {step + 1:,} of {n_steps:,}", (step + fraction) / n_steps)

    for step, path in enumerate(paths):
        own = labels.by_recording.get(recording_name(path), RecordingLabels())
        with_trace = importer.dry_run and step < _TRACES_SHOWN
        add = partial(importer.add_file, path, own, with_trace, partial(advance, step))
        reports.append(_attempt(importer, add, recording_name(path), path.name))
    for step, name in enumerate(labels_only, start=len(paths)):
        advance(step, 0.0)
        add = partial(importer.add_labels, known[name], labels.by_recording[name])
        reports.append(_attempt(importer, add, name, file=None))
    return reports


def _attempt(
    importer: Importer, add: Callable[[], RecordingReport], name: str, file: str | None
) -> RecordingReport:
    if importer.import_run_id:
        continue_run(importer.session, importer.project, importer.import_run_id)
    try:
        with importer.session.begin_nested() as savepoint:
            report = add()
            if importer.dry_run:
                savepoint.rollback()
    except (InvalidInputError, OSError) as error:
        cause = f"{error.strerror}." if isinstance(error, OSError) else error
        message = f"{file or name}: {cause}"
        return RecordingReport(name=name, file=file, outcome=Outcome.REFUSED, error=message)
    if not importer.dry_run:
        importer.session.commit()
    return report


def _refusal(path: Path, message: str) -> RecordingReport:
    return RecordingReport(
        name=recording_name(path), file=path.name, outcome=Outcome.REFUSED, error=message
    )
