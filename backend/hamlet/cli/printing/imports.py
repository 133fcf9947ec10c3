"""An import's report on the command line."""

from collections import Counter, defaultdict
from datetime import timedelta

from hamlet.base.messages import counted, listed
from hamlet.cli.context import note, print_table, warn
from hamlet.data.labels.files.readings import FileReading, LeftOutRows
from hamlet.features.imports.reports import ImportReport, Outcome, RecordingReport, SignalReport
from hamlet.toolkit.eeg.montages import BIPOLAR_NAMES

_COLUMNS = ("recording", "outcome", "duration", "channels", "gaps", "labels", "unlabelled")
_FILES_NAMED = 3
_COLUMNS_NAMED = 30
_DRY_OUTCOMES = {
    Outcome.IMPORTED: "to import",
    Outcome.RESTORED: "to restore",
    Outcome.REPLACED: "to replace",
    Outcome.LABELLED: "to label",
}


def print_report(report: ImportReport) -> None:
    """The results go to standard output; warnings and errors go to standard error."""
    print_table(_COLUMNS, [_row(recording, report.dry_run) for recording in report.recordings])
    if report.dry_run:
        for recording in report.recordings:
            if recording.signal:
                print()
                print_table((recording.name, recording.signal.format), _details(recording.signal))
    for alike in _read_alike(report.readings):
        print(f"\nRead {listed([own.file for own in alike], _FILES_NAMED)}: {_reading(alike)}")
    print(f"\n{_totals(report)}", flush=True)

    for warning in report.warnings:
        warn(warning)
    # A warning that holds for many recordings is told once.
    files_by_warning = defaultdict(list)
    for recording in report.recordings:
        for warning in recording.warnings:
            files_by_warning[warning].append(recording.file or recording.name)
    for warning, files in files_by_warning.items():
        warn(f"{listed(files)}: {warning.removeprefix(f'{files[0]}: ')}")
    for error in report.errors:
        note(f"Error: {error}")


def _read_alike(readings: list[FileReading]) -> list[list[FileReading]]:
    """Files that were read alike, as those of a data set are, are told together."""
    groups = defaultdict(list)
    for reading in readings:
        if reading.rows is not None:
            groups[reading.layout, str(reading.columns), tuple(reading.times)].append(reading)
    return list(groups.values())


def _reading(alike: list[FileReading]) -> str:
    first = alike[0]
    used = [
        column.name if column.name == column.used_for else f'{column.used_for} = "{column.name}"'
        for column in first.columns
        if column.used_for
    ]
    ignored = [f'"{column.name}"' for column in first.columns if not column.used_for]
    left_out = [rows for reading in alike for rows in reading.left_out]
    by_reason: Counter[str] = Counter()
    for rows in left_out:
        by_reason[rows.reason] += rows.rows
    reasons = [f"{counted(count, 'row')}: {reason}" for reason, count in by_reason.items()]
    if len(alike) == 1:
        reasons = [f"{text} ({_lines(rows)})" for text, rows in zip(reasons, left_out, strict=True)]
    facts = {
        "columns": ", ".join(used),
        "ignored": listed(ignored, _COLUMNS_NAMED) or ("no column" if used else ""),
        "times": "; ".join(first.times),
        "left out": "; ".join(reasons) or "no row",
    }
    n_rows = counted(sum(reading.rows or 0 for reading in alike), "row")
    lines = [f"  {heading:<10}{text}" for heading, text in facts.items() if text]
    return "\n".join([f"{first.layout}, {n_rows}", *lines])


def _lines(rows: LeftOutRows) -> str:
    more = " ..." if rows.rows > len(rows.lines) else ""
    return f"line{'s' * (rows.rows > 1)} {', '.join(map(str, rows.lines))}{more}"


def _row(recording: RecordingReport, dry_run: bool) -> tuple[str, ...]:
    signal, labels = recording.signal, recording.labels
    outcome = recording.outcome
    return (
        recording.name,
        _DRY_OUTCOMES.get(outcome, outcome) if dry_run else outcome,
        str(timedelta(seconds=round(signal.duration))) if signal else "",
        f"{len(BIPOLAR_NAMES) - len(signal.masked)} of {len(BIPOLAR_NAMES)}" if signal else "",
        str(signal.n_gaps) if signal else "",
        _by_class(labels.labels) if labels else "",
        f"{labels.unlabelled:,}" if labels else "",
    )


def _details(signal: SignalReport) -> list[tuple[str, str]]:
    used = [channel for channel in signal.channels if channel.used_for]
    unused = [channel.label for channel in signal.channels if not channel.used_for]
    gaps = [f"{gap.duration:.10g} s at {gap.start:.10g} s" for gap in signal.gaps]
    rates = sorted({channel.sfreq for channel in used})
    details = {
        "rate": ", ".join(f"{sfreq:g} Hz" for sfreq in rates),
        "found": ", ".join(dict.fromkeys(name for channel in used for name in channel.used_for)),
        "not used": listed(unused),
        "masked": ", ".join(signal.masked),
        "gaps": listed(gaps),
    }
    return [(f"  {heading}", text) for heading, text in details.items() if text]


def _totals(report: ImportReport) -> str:
    by_class: Counter[str] = Counter()
    n_events = n_changed = 0
    for recording in report.recordings:
        if recording.labels:
            by_class.update(recording.labels.labels)
            n_events += recording.labels.label_events
            n_changed += recording.labels.changed
    n_new = sum(recording.outcome is Outcome.IMPORTED for recording in report.recordings)
    verb = "A dry run: nothing was changed. It would add" if report.dry_run else "Added"
    totals = f"{verb} {counted(n_new, 'recording')} and {counted(n_events, 'label event')}."
    n_episodes = sum(each.labels.episodes for each in report.recordings if each.labels)
    if n_episodes and not n_events:
        totals += f" The file gives exact edges for {counted(n_episodes, 'episode')}."
    if n_restored := sum(recording.outcome is Outcome.RESTORED for recording in report.recordings):
        verb = "It would restore" if report.dry_run else "Restored"
        totals += f" {verb} the signal of {counted(n_restored, 'recording')}."
    if n_replaced := sum(recording.outcome is Outcome.REPLACED for recording in report.recordings):
        verb = "It would replace" if report.dry_run else "Replaced"
        totals += f" {verb} the signal of {counted(n_replaced, 'recording')}."
    if n_changed:
        verb = "It would change" if report.dry_run else "Changed"
        totals += f" {verb} {counted(n_changed, 'present label')}."
    return f"{totals} Labels: {_by_class(by_class)}." if by_class else totals


def _by_class(counts: dict[str, int]) -> str:
    return ", ".join(f"{name} {count:,}" for name, count in counts.items())
