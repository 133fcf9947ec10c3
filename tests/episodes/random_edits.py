"""Random imports, edits, answers and undos on one recording, with the docs' promises checked.

A step is a tuple such as `("edit", "ann", removed, added)`, in seconds, so that the steps of a
failed run can be played again and shortened.
"""

from sqlalchemy import func, select

from hamlet.base.errors import ConflictError, InvalidInputError
from hamlet.data.episodes.current import read_episodes
from hamlet.data.episodes.editing import edit_episodes, undo_edit
from hamlet.data.episodes.importing import import_episodes
from hamlet.data.episodes.schemas import NewEdit
from hamlet.data.episodes.spans import Span
from hamlet.data.episodes.tables import EpisodeEdit
from hamlet.data.labels.files import rows as files
from hamlet.data.labels.history import NewEvent, append_events
from hamlet.data.labels.importing import add_labels
from hamlet.data.labels.tables import ImportedRecording, ImportRun, Source
from hamlet.data.sequences.tables import Sequence
from hamlet.toolkit.eeg.electrodes import SFREQ
from hamlet.workflows.corrections.imports import undo_import

CLASSES = ("Seizure", "LPD", "GPD")
LENGTHS = (3, 6, 9, 12, 16, 20, 27, 40, 70)


def in_samples(episode):
    start, stop, label = episode
    return Span(round(start * SFREQ), round(stop * SFREQ), label)


def in_seconds(span):
    return span.start / SFREQ, span.stop / SFREQ, span.label


class Ward:
    """Plays steps in the session's transaction, and commits nothing."""

    def __init__(self, session, project, recording, users):
        self.session, self.project, self.recording = session, project, recording
        self.users = {user.name: user for user in users}
        self.steps = []
        # By the step that made it: an edit's id and its author, or an import's id.
        self.edits, self.imports = {}, {}
        # The edits since the last import or answer, each with what there was before it.
        self.latest = []
        self._read()

    def _read(self):
        self.state = read_episodes(self.session, self.project, self.recording)
        self.spans = [episode.span for episode in self.state.episodes]
        self.labels = self.state.windows.labels

    def random_step(self, rng):
        def anywhere():
            start = rng.choice([rng.randrange(90), rng.randrange(0, 90, 8)])
            return start, start + rng.choice(LENGTHS), rng.choice(CLASSES)

        user = rng.choice(list(self.users))
        kind = rng.choice(["import", "answer", "draw", "undo", *["change"] * 3])
        if kind == "import":
            return "import", tuple(anywhere() for _ in range(rng.randint(1, 3)))
        if kind == "answer":
            starts = [start for start in self._sequences() if start < 110 * SFREQ]
            return "answer", user, rng.choice(sorted(starts)) / SFREQ, rng.choice(CLASSES)
        if kind == "undo" and (made := [*self.edits, *self.imports]):
            newest = [step for step, _ in self.latest[-1:]]
            return "undo", rng.choice(rng.choice([made, newest or made]))
        if kind != "change" or not self.spans:
            return "edit", user, (), (anywhere(),)
        old = start, stop, label = in_seconds(rng.choice(self.spans))
        shift, cut = rng.randint(-20, 20), round(rng.uniform(start, stop))
        changes = [
            ((start + shift, stop, label),),
            ((start, stop + shift, label),),
            ((start, cut, label), (cut, stop, label)),
            ((start, stop, rng.choice(CLASSES)),),
            (),
            (),
        ]
        return "edit", user, (old,), rng.choice(changes)

    def play(self, step):
        self.steps.append(step)
        getattr(self, f"_{step[0]}")(*step[1:])
        self._check_windows()

    def _sequences(self):
        found = select(Sequence.start_sample, Sequence.id).filter_by(recording_id=self.recording.id)
        return dict(self.session.execute(found).all())

    def _import(self, episodes):
        run = ImportRun(project_id=self.project.id)
        self.session.add(run)
        self.session.flush()
        rows = [
            files.LabelRow("rows.csv", line, files.Span(start, stop - start), None, label)
            for line, (start, stop, label) in enumerate(episodes)
        ]
        what = (self.session, self.project, self.recording, rows, files.LabelOptions(), None)
        record = ImportedRecording(import_run_id=run.id, recording_id=self.recording.id)
        import_episodes(*what, run.id)
        add_labels(*what, record)
        self.session.add(record)
        self.imports[self.steps[-1]], self.latest = run.id, []
        self._read()

    def _answer(self, user, start, label):
        sequence_id = self._sequences()[round(start * SFREQ)]
        event = NewEvent(sequence_id, Source.RELABEL, label, self.users[user].id)
        append_events(self.session, self.project, [event])
        self.latest = []
        self._read()

    def _edit(self, user, removed, added):
        spans, labels = self.spans, self.labels
        new = NewEdit.model_validate(
            {
                side: [{"start": a, "duration": b - a, "label": label} for a, b, label in episodes]
                for side, episodes in (("removed", removed), ("added", added))
            }
        )
        removed, added = (list(map(in_samples, side)) for side in (removed, added))
        if not set(removed) <= set(spans):
            raise LookupError("The step changes an episode that is not there.")
        try:
            done = edit_episodes(self.session, self.project, self.recording, self.users[user], new)
        except InvalidInputError:
            return
        self.edits[self.steps[-1]] = self.session.scalar(select(func.max(EpisodeEdit.id))), user
        self.latest.append((self.steps[-1], (spans, labels)))
        self._read()
        for span in added:
            bare = set(self.state.windows.by_rule(span)) - self.labels.keys()
            assert not bare, f"added episode has an unlabelled window: {in_seconds(span)}"
        if any("Experts' answers" in notice for notice in done.notices):
            return
        # What overlapped the replaced episode stays, and may contradict the new one too.
        if not any(span.overlap(old) for old in removed for span in spans if span != old):
            for span in added:
                assert span in self.spans, f"added episode missing: {in_seconds(span)}"
        if any("stays from" in notice for notice in done.notices):
            return
        stay = [*added, *(span for span in spans if span not in removed)]
        for span in self.spans:
            for part in span.without(other for other in stay if other.label == span.label):
                gone = [old for old in removed if old.label == span.label and old.overlap(part)]
                assert not gone, f"removed piece stays: {in_seconds(part)}"

    def _undo(self, step):
        if step in self.imports:
            undo_import(self.session, self.project, self.imports.pop(step), None)
            self.latest = []
            return self._read()
        edit_id, user = self.edits[step]
        is_latest = bool(self.latest) and self.latest[-1][0] == step
        try:
            undo_edit(self.session, self.project, self.recording, self.users[user], edit_id)
        except ConflictError:
            assert not is_latest, "latest edit cannot be undone"
            return None
        del self.edits[step]
        self._read()
        if is_latest:
            assert (self.spans, self.labels) == self.latest.pop()[1], "undo does not restore"
        else:
            self.latest = []
        return None

    def _check_windows(self):
        windows = self.state.windows
        assert all(span.length > 0 for span in self.spans), "episode of no length"
        for window in map(windows.span, self.labels):
            shown = any(span.label == window.label and span.overlap(window) for span in self.spans)
            assert shown, f"labelled window missing: {in_seconds(window)}"
