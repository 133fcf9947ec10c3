"""One recording's way into a project: its signal, its patient and its labels."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from sqlalchemy import exists, func, select
from sqlalchemy.orm import Session

from hamlet.base.errors import InvalidInputError
from hamlet.base.messages import quoted
from hamlet.data.episodes.importing import import_episodes
from hamlet.data.labels.files import RecordingLabels, read_annotations
from hamlet.data.labels.files.naming import patient_in_name
from hamlet.data.labels.history import current_rule
from hamlet.data.labels.importing import LabelSummary, add_labels, preview_labels
from hamlet.data.labels.placement import Timeline
from hamlet.data.labels.tables import ImportedRecording
from hamlet.data.recordings.operations import find_recording
from hamlet.data.recordings.signal_store import CHUNK_SAMPLES, read_signal, write_signal
from hamlet.data.recordings.tables import Recording
from hamlet.features.imports.describing import WindowPictures, describe_signal
from hamlet.features.imports.options import ImportOptions
from hamlet.features.imports.replacing import check_replacement, drop_signal
from hamlet.features.imports.reports import Outcome, RecordingReport
from hamlet.loop.rounds.moving import name_patient
from hamlet.platform.accounts.tables import User
from hamlet.platform.database.locks import Lock
from hamlet.platform.projects.patients import patient_for
from hamlet.platform.projects.tables import Project
from hamlet.toolkit.eeg.arrays import Signal
from hamlet.toolkit.eeg.conversion import Conversion
from hamlet.toolkit.eeg.examination import examine
from hamlet.toolkit.eeg.readers.formats import open_source, recording_name

# Roughly how much of a recording's time goes into examining it; the rest goes into storing it.
_EXAMINING_SHARE = 0.3


@dataclass(frozen=True)
class Importer:
    """Its methods write to the session even in a dry run, which the caller must roll back."""

    session: Session
    project: Project
    options: ImportOptions
    user: User | None
    dry_run: bool
    # The import that all of it is recorded under; none in a dry run.
    import_run_id: int | None = None
    # In a dry run, the digest of each recording that would be there by now, by name.
    _previewed: dict[str, str] = field(default_factory=dict, init=False)
    _pictures: WindowPictures = field(default_factory=WindowPictures, init=False)

    def add_file(
        self,
        path: Path,
        labels: RecordingLabels,
        with_trace: bool,
        progress: Callable[[float], None],
    ) -> RecordingReport:
        share = 1.0 if self.dry_run else _EXAMINING_SHARE
        corrections = self.options.corrections()
        with open_source(path, self.options.for_reading()) as source:
            conversion = examine(source, corrections, lambda done: progress(done * share))
            warnings = list(conversion.warnings)
            if self.options.annotations:
                rows, passed_over = read_annotations(
                    path.name, source.annotations, self.project.classes, self.options
                )
                labels = RecordingLabels(labels.patient, labels.rows + rows)
                warnings += source.annotation_warnings + passed_over

            def storing(done: float) -> None:
                progress(share + done * (1 - share))

            name = recording_name(path)
            known = self._find_same(name, conversion)
            if known is None:
                report = self._add_new(name, conversion, labels, storing)
            elif known.digest != conversion.digest:
                warnings += self._replace_signal(known, conversion, storing)
                report = self.add_labels(known, labels)
                report.outcome = Outcome.REPLACED
            else:
                report = self.add_labels(known, labels)
                if self._restore_signal(known, conversion, storing):
                    report.outcome = Outcome.RESTORED
            report.file = path.name
            report.signal = describe_signal(conversion, with_trace)
            report.warnings = warnings + report.warnings
            return report

    def add_labels(self, recording: Recording, labels: RecordingLabels) -> RecordingReport:
        former_code = recording.patient.code
        summary = self._add_labels(recording, labels)
        changed = summary.label_events or summary.episodes or recording.patient.code != former_code
        windows = []
        if self.dry_run and recording.has_signal:
            read = partial(read_signal, self.session, recording)
            windows = self._pictures.draw(self.project, recording, read, summary)
        return RecordingReport(
            name=recording.name,
            outcome=Outcome.LABELLED if changed else Outcome.UNCHANGED,
            patient=recording.patient.code,
            labels=summary,
            windows=windows,
            warnings=summary.warnings,
        )

    def _find_same(self, name: str, conversion: Conversion) -> Recording | None:
        if not self.dry_run:
            # A second import of this name waits here, and then finds the first one's recording.
            key = func.hashtext(f"{self.project.id}/{name}")
            self.session.execute(select(func.pg_advisory_xact_lock(Lock.RECORDING, key)))
        known = find_recording(self.session, self.project, name)
        taken_by = known.digest if known else self._previewed.get(name, conversion.digest)
        if taken_by != conversion.digest and not (known and self.options.replace_signal):
            raise InvalidInputError(
                f"the project already has a recording named {quoted(name)}, with a different "
                "signal or read with other options. If this is another recording, rename its file. "
                "If it is the same one, --replace-signal reads it anew and keeps its labels."
            )
        return known

    def _replace_signal(
        self, recording: Recording, conversion: Conversion, progress: Callable[[float], None]
    ) -> list[str]:
        """Returns warnings."""
        conversion = conversion.as_stored(recording.stretches)
        conversion = conversion.as_stored(recording.stretches)
        warnings = check_replacement(self.session, recording, conversion)
        if not self.dry_run:
            drop_signal(self.session, self.project, recording, conversion)
            self._write_signal(recording, conversion, progress)
        return warnings

    def _restore_signal(
        self, recording: Recording, conversion: Conversion, progress: Callable[[float], None]
    ) -> bool:
        """Returns False if the recording has its signal."""
        # Another import may have restored it since this one loaded the recording.
        self.session.refresh(recording, ["has_signal"])
        if recording.has_signal:
            return False
        if not self.dry_run:
            self._write_signal(recording, conversion.as_stored(recording.stretches), progress)
            recording.has_signal = True
        return True

    def _add_new(
        self,
        name: str,
        conversion: Conversion,
        labels: RecordingLabels,
        progress: Callable[[float], None],
    ) -> RecordingReport:
        patient = labels.patient or patient_in_name(name)
        warnings = self._twin_warnings(conversion)
        if not patient:
            warnings.append("No patient is given, so it counts as a patient of its own.")

        windows = []
        if self.dry_run:
            source = conversion.source
            timeline = Timeline(name, conversion.stretches, source.start_date, source.start_time)
            rule = current_rule(self.session, self.project)
            summary = preview_labels(self.project, timeline, labels.rows, self.options, rule)
            self._previewed[name] = conversion.digest
            windows = self._pictures.draw(self.project, conversion, conversion.read, summary)
        else:
            recording = self._store(name, conversion, patient, progress)
            summary = self._add_labels(recording, labels, added=True)
            patient = recording.patient.code
        return RecordingReport(
            name=name,
            outcome=Outcome.IMPORTED,
            patient=patient,
            labels=summary,
            windows=windows,
            warnings=warnings + summary.warnings,
        )

    def _twin_warnings(self, conversion: Conversion) -> list[str]:
        """One signal under two patients would leak between a model's training and its test."""
        twin = self.session.scalar(
            select(Recording.name).filter_by(project_id=self.project.id, digest=conversion.digest)
        )
        return [f"It holds the same signal as the recording {quoted(twin)}."] if twin else []

    def _store(
        self,
        name: str,
        conversion: Conversion,
        patient: str | None,
        progress: Callable[[float], None],
    ) -> Recording:
        recording = Recording(
            project_id=self.project.id,
            patient=patient_for(self.session, self.project, patient),
            name=name,
            ch_names=conversion.ch_names,
            n_samples=conversion.n_samples,
            stretch_starts=[start for start, _ in conversion.stretches],
            stretch_stops=[stop for _, stop in conversion.stretches],
            start_date=conversion.source.start_date,
            start_time=conversion.source.start_time,
            digest=conversion.digest,
            warnings=conversion.warnings,
        )
        self.session.add(recording)
        self.session.flush()
        self._write_signal(recording, conversion, progress)
        return recording

    def _write_signal(
        self, recording: Recording, conversion: Conversion, progress: Callable[[float], None]
    ) -> None:
        def minutes() -> Iterator[tuple[int, Signal]]:
            for minute, signal in conversion.chunks(CHUNK_SAMPLES):
                progress(minute * CHUNK_SAMPLES / conversion.n_samples)
                yield minute, signal

        write_signal(self.session, recording, minutes())

    def _add_labels(
        self, recording: Recording, labels: RecordingLabels, added: bool = False
    ) -> LabelSummary:
        had_no_patient = recording.patient.placeholder
        warnings = name_patient(self.session, self.project, recording, labels.patient)
        record = None
        if self.import_run_id is not None:
            record = ImportedRecording(
                import_run_id=self.import_run_id, recording_id=recording.id, added=added
            )
        n_episodes = import_episodes(
            self.session,
            self.project,
            recording,
            labels.rows,
            self.options,
            self.user,
            self.import_run_id,
        )
        summary = add_labels(
            self.session,
            self.project,
            recording,
            labels.rows,
            self.options,
            self.user,
            record,
        )
        summary.episodes = n_episodes
        summary.warnings += warnings
        if record:
            # Naming them again counts too, so that undoing the first import leaves the name.
            named_before = exists().where(
                ImportedRecording.recording_id == recording.id, ImportedRecording.named_patient
            )
            record.named_patient = labels.patient == recording.patient.code and bool(
                had_no_patient or self.session.scalar(select(named_before))
            )
            self.session.add(record)
        return summary
