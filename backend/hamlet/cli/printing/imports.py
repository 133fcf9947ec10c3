"""An import's report on the command line."""

from collections import Counter, defaultdict
from datetime import timedelta

from hamlet.base.messages import counted, listed
from hamlet.cli.context import note, print_table, warn
from hamlet.features.imports.reports import ImportReport, Outcome, RecordingReport, SignalReport
from hamlet.toolkit.eeg.montages import BIPOLAR_NAMES

_COLUMNS = ("recording", "outcome", "duration", "channels", "gaps", "labels", "unlabelled")
_DRY_OUTCOMES = {
    Outcome.IMPORTED: "to import",
    Outcome.RESTORED: "to restore",
    Outcome.LABELLED: "to label",
}


def print_report(report: ImportReport) -> None:
    """The table goes to standard output; warnings and errors go to standard error."""
    print_table(_COLUMNS, [_row(recording, report.dry_run) for recording in report.recordings])
    if report.dry_run:
        for recording in report.recordings:
            if recording.signal:
                print()
                print_table((recording.name, recording.signal.format), _details(recording.signal))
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
    n_events = 0
    for recording in report.recordings:
        if recording.labels:
            by_class.update(recording.labels.labels)
            n_events += recording.labels.label_events
    n_new = sum(recording.outcome is Outcome.IMPORTED for recording in report.recordings)
    verb = "A dry run: nothing was changed. It would add" if report.dry_run else "Added"
    totals = f"{verb} {counted(n_new, 'recording')} and {counted(n_events, 'label event')}."
    if n_restored := sum(recording.outcome is Outcome.RESTORED for recording in report.recordings):
        verb = "It would restore" if report.dry_run else "Restored"
        totals += f" {verb} the signal of {counted(n_restored, 'recording')}."
    return f"{totals} Labels in the files: {_by_class(by_class)}." if by_class else totals


def _by_class(counts: dict[str, int]) -> str:
    return ", ".join(f"{name} {count:,}" for name, count in counts.items())
