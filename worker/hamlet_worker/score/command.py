"""Scoring files, a patient at a time, by the same steps as `hamlet predict`."""

import csv
import sys
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from hamlet.base.errors import InvalidInputError
from hamlet.base.messages import quoted
from hamlet.cli.context import note, show_progress, warn
from hamlet.features.imports.discovery import find_files
from hamlet.features.imports.options import ImportOptions
from hamlet.loop.rounds.model_file import read_model_file
from hamlet.toolkit.eeg.examination import examine
from hamlet.toolkit.eeg.frames import Measures
from hamlet.toolkit.eeg.readers.formats import FORMATS_IN_WORDS, open_source, recording_name
from hamlet.toolkit.stats.arrays import Floats
from hamlet_worker.learning.detector.background import read_background
from hamlet_worker.learning.steps.loading import LoadedModel, load_model
from hamlet_worker.learning.steps.reading import Excerpt, read_excerpts
from hamlet_worker.learning.training.threads import in_threads
from hamlet_worker.score.recordings import FileRecording
from hamlet_worker.score.rows import EPISODE_COLUMNS, ScoredRecording, window_columns

# Roughly how much of a recording's time goes into examining it; the rest goes into scoring it.
_EXAMINING_SHARE = 0.2


def score_files(
    model_path: Path,
    paths: Sequence[Path],
    options: ImportOptions,
    same_patient: bool,
    episodes: bool,
) -> bool:
    """Print the rows, by recording name and time. Returns False if a file had to be left out."""
    recordings, scored_all = _find_recordings(paths)
    if not recordings:
        return False
    model = load_model(read_model_file(model_path), model_path.name)
    header = EPISODE_COLUMNS if episodes else window_columns(model.description.classes)
    table = csv.writer(sys.stdout, lineterminator="\n")
    with show_progress() as show:
        run = _Run(model, options, show, len(recordings))
        for patient in [recordings] if same_patient else [[path] for path in recordings]:
            try:
                for scored in run.score_patient(patient):
                    if header:
                        table.writerow(header)
                        header = []
                    table.writerows(scored.episodes() if episodes else scored.windows())
                    sys.stdout.flush()
            except InvalidInputError as error:
                note(f"Error: {error}")
                scored_all = False
    return scored_all


def _find_recordings(paths: Sequence[Path]) -> tuple[list[Path], bool]:
    """In order of name, and whether nothing was refused."""
    files = find_files(paths)
    for path, cause in files.refused.items():
        note(f"Error: {path.name}: {cause}")
    if not (files.recordings or files.refused):
        raise InvalidInputError(f"Found no recording. Hamlet reads {FORMATS_IN_WORDS}.")
    for name, count in Counter(map(recording_name, files.recordings)).items():
        if count > 1:
            raise InvalidInputError(
                f"{count} recordings are named {quoted(name)}, so their rows could not be told "
                "apart. Score them one at a time, or rename their files."
            )
    return sorted(files.recordings, key=recording_name), not files.refused


@dataclass
class _Run:
    model: LoadedModel
    options: ImportOptions
    show: Callable[[str, float], None]
    n_recordings: int
    # In recordings.
    _done: float = 0.0

    def score_patient(self, paths: list[Path]) -> Iterator[ScoredRecording]:
        """One unreadable file fails them all, since they share the background."""
        with ExitStack() as opened:
            recordings = [self._open(path, opened) for path in paths]
            with _naming(*paths):
                background = read_background(recordings)
            for recording in recordings:
                recording.forget_signal()
            for path, recording in zip(paths, recordings, strict=True):
                with _naming(path):
                    scored = self._score(recording, background)
                recording.forget_signal()
                yield scored

    def _open(self, path: Path, opened: ExitStack) -> FileRecording:
        report = self._step(f"Reading {path.name}", _EXAMINING_SHARE)
        with _naming(path):
            source = opened.enter_context(open_source(path, self.options.for_reading()))
            conversion = examine(source, self.options.corrections(), report)
        for warning in conversion.warnings:
            warn(f"{path.name}: {warning}")
        return FileRecording(recording_name(path), conversion)

    def _score(self, recording: FileRecording, background: Measures) -> ScoredRecording:
        description = self.model.description
        window = description.window_samples
        report = self._step(f"Scoring {recording.name}", 1 - _EXAMINING_SHARE)
        starts = recording.window_starts(window)
        if not len(starts):
            raise InvalidInputError(
                f"it holds no whole window of {description.window_seconds:g} s, which is what the "
                "model reads."
            )

        def score(excerpt: Excerpt) -> Floats:
            return self.model.scorer(excerpt.read(self.model.detector)).probabilities

        probabilities = np.empty((len(starts), len(description.classes)))
        done = 0
        for batch in in_threads(score, read_excerpts(recording, starts, window, background)):
            probabilities[done : done + len(batch)] = batch
            done += len(batch)
            report(done / len(starts))
        return ScoredRecording(recording.name, description.classes, window, starts, probabilities)

    def _step(self, stage: str, size: float) -> Callable[[float], None]:
        """Begin a step of `size` recordings' work. The result takes the share that is done."""
        before = self._done
        self._done += size
        return lambda share: self.show(stage, (before + size * share) / self.n_recordings)


@contextmanager
def _naming(*paths: Path) -> Iterator[None]:
    """Put the files' names before the text of an error in reading them."""
    try:
        yield
    except (InvalidInputError, OSError) as error:
        cause = f"{error.strerror}." if isinstance(error, OSError) else error
        raise InvalidInputError(f"{' or '.join(path.name for path in paths)}: {cause}") from None
