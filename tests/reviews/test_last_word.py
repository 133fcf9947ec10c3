"""Each person's vote counts once, and their last word stands."""

import csv
import io
from collections import Counter
from dataclasses import dataclass, field
from itertools import count

import pytest
from hypothesis import Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)
from sqlalchemy import select

from hamlet.data.labels.votes import read_ballots
from hamlet.data.sequences.tables import Sequence
from hamlet.features.imports.discovery import find_files
from hamlet.features.imports.operations import import_files
from hamlet.platform.projects.members import add_member
from hamlet.platform.projects.operations import create_project
from hamlet.platform.projects.schemas import NewProject
from tests.support.rounds import add_sequences, finish_round

CLASSES = ["Seizure", "LPD", "GPD"]
LABELS, WINDOWS, EXPERTS = st.sampled_from(CLASSES), st.integers(0, 1), st.integers(0, 1)
NUMBERS = count()
HEADER = "recording,start,duration,label,rater\n"


@pytest.fixture
def import_text(session, tmp_path):
    def import_(project, text):
        (tmp_path / "table.csv").write_text(text)
        return import_files(session, project, find_files([], [tmp_path / "table.csv"]))

    return import_


@dataclass(eq=False)
class Word:
    """One thing that one person said of a window. An expert's name is a number."""

    voter: str | int
    label: str
    # The imports that said it. It stands until all of them are undone.
    imports: set = field(default_factory=set)


def votes_of(words):
    """By voter, the latest last. An import that follows an expert's word is no vote."""
    votes = {}
    for word in words:
        if isinstance(word.voter, int) or not any(isinstance(voter, int) for voter in votes):
            votes.pop(word.voter, None)
            votes[word.voter] = word.label
    return votes


def label_of(words, consensus_rule):
    votes = votes_of(words)
    counts = Counter(votes.values())
    experts = Counter(label for voter, label in votes.items() if isinstance(voter, int))
    latest_first = list(votes.values())[::-1]
    if consensus_rule == "latest":
        return latest_first[0]
    return max(latest_first, key=lambda label: (counts[label], experts[label]))


class Voting(RuleBasedStateMachine):
    """Two experts and two imported raters on two windows, beside a list of what each has said."""

    def __init__(self, session, experts, chief, import_text, consensus_rule):
        super().__init__()
        self.session, self.experts, self.chief = session, experts, chief
        self.import_text, self.consensus_rule = import_text, consensus_rule
        new = NewProject(name=f"p{next(NUMBERS)}", classes=CLASSES, consensus_rule=consensus_rule)
        self.project, self.path = create_project(session, new), f"/projects/{new.name}"
        for expert in experts:
            add_member(session, self.project, expert.user)
        sequences = add_sequences(session, self.project, patients=1, per_patient=2)
        finish_round(session, self.project, sequences, raters=2)
        self.ids = [sequence.id for sequence in sequences]
        self.reviews = {
            (number, self.ids.index(review["sequence"]["id"])): review
            for number, expert in enumerate(experts)
            for review in expert.call("POST", f"{self.path}/reviews/leases?count=2")
        }
        self.words = [[Word("first-reader", sequence.label)] for sequence in sequences]
        self.answers, self.relabellings, self.imports, self.exports = {}, [], [], []

    def labels(self):
        return [label_of(words, self.consensus_rule) for words in self.words]

    def send(self, expert, window, label, **fields):
        words, earlier = self.words[window], self.answers.get((expert, window))
        if not (earlier and earlier.label == label == votes_of(words)[expert]):
            if earlier:
                words.remove(earlier)
            words.append(Word(expert, label))
            self.answers[expert, window] = words[-1]
        review = self.reviews[expert, window]
        reply = self.experts[expert].answer(review, label, key=str(next(NUMBERS)), **fields)
        assert reply["answer"] == votes_of(words)[expert] == label

    @rule(expert=EXPERTS, window=WINDOWS, label=LABELS)
    def answer_or_revise(self, expert, window, label):
        self.send(expert, window, label)

    @precondition(lambda self: self.answers)
    @rule(data=st.data(), comments=st.booleans())
    def answer_again_or_comment(self, data, comments):
        expert, window = data.draw(st.sampled_from(sorted(self.answers)))
        comment = f"Note {next(NUMBERS)}" if comments else None
        self.send(expert, window, self.answers[expert, window].label, comment=comment)

    @precondition(lambda self: self.answers)
    @rule(data=st.data())
    def undo_an_answer(self, data):
        expert, window = data.draw(st.sampled_from(sorted(self.answers)))
        self.words[window].remove(self.answers.pop((expert, window)))
        assert self.experts[expert].undo(self.reviews[expert, window])["answer"] is None

    @precondition(lambda self: self.answers)
    @rule(data=st.data(), label=LABELS)
    def relabel(self, data, label):
        expert, window = data.draw(st.sampled_from(sorted(self.answers)))
        path = f"{self.path}/sequences/{self.ids[window]}/labels"
        body = {"label": label, "comment": f"Note {next(NUMBERS)}"}
        reply = self.experts[expert].call("POST", path, body)
        self.words[window].append(Word(expert, label))
        self.relabellings.append((window, self.words[window][-1], reply["events"][0]["id"]))
        assert reply["label"] == self.labels()[window]

    @precondition(lambda self: self.relabellings)
    @rule()
    def undo_a_relabelling(self):
        window, word, event_id = self.relabellings.pop()
        self.words[window].remove(word)
        reply = self.experts[word.voter].call("POST", f"{self.path}/label-events/{event_id}/undo")
        assert reply["label"] == self.labels()[window]

    @rule(rater=st.sampled_from(["ann", "bo"]), rows=st.dictionaries(WINDOWS, LABELS, min_size=1))
    def import_a_table(self, rater, rows):
        before = self.labels()
        lines = (f"ward-01,{16 * window},16,{label},{rater}\n" for window, label in rows.items())
        report = self.import_text(self.project, HEADER + "".join(lines))
        n_new = 0
        for window, label in rows.items():
            own = [word for word in self.words[window] if word.voter == rater]
            if not (own and own[-1].label == label):
                own.append(Word(rater, label))
                self.words[window].append(own[-1])
                n_new += 1
            own[-1].imports |= {report.run_id} - {None}
        self.imports += [report.run_id] * bool(n_new)

        summary, after = report.recordings[0].labels, self.labels()
        assert (summary.label_events, bool(report.run_id)) == (n_new, bool(n_new))
        assert summary.labels == Counter(after[window] for window in rows)
        assert summary.changed == sum(map(str.__ne__, before, after))

    @precondition(lambda self: self.imports)
    @rule(data=st.data())
    def undo_an_import(self, data):
        run_id = self.imports.pop(data.draw(st.integers(0, len(self.imports) - 1)))
        before = self.labels()
        for words in self.words:
            words[:] = [word for word in words if word.imports != {run_id}]
            for word in words:
                word.imports.discard(run_id)
        reply = self.chief.call("POST", f"{self.path}/import-runs/{run_id}/undo")
        assert reply["restored"] == sum(map(str.__ne__, before, self.labels()))

    @rule(kind=st.sampled_from(["labels", "votes"]), edit=st.none() | LABELS)
    def export(self, kind, edit):
        text = self.chief.client.get(f"{self.path}/exports/{kind}").text
        rows = list(csv.DictReader(io.StringIO(text)))
        assert [row["label"] for row in rows] == self.labels()
        if kind == "votes":
            counts = [+Counter({c: int(row[f"{c}_vote"]) for c in CLASSES}) for row in rows]
            assert counts == [Counter(votes_of(words).values()) for words in self.words]
            text = text.replace(f",16,{rows[0]['label']},", f",16,{edit or rows[0]['label']},")
        self.exports.append(text)

    @precondition(lambda self: self.exports)
    @rule(data=st.data())
    def import_an_earlier_export(self, data):
        text = self.exports[data.draw(st.integers(0, len(self.exports) - 1))]
        (report,) = self.import_text(self.project, text).recordings
        assert (report.labels.label_events, report.labels.labels) == (0, Counter(self.labels()))
        if [row["label"] for row in csv.DictReader(io.StringIO(text))] != self.labels():
            assert "out of date or was edited" in report.warnings[0]

    @invariant()
    def what_is_stored_agrees(self):
        names = {expert.user.id: number for number, expert in enumerate(self.experts)}
        stored = [
            [(vote.rater or names[vote.user_id], vote.label) for vote in ballot.votes]
            for ballot in read_ballots(self.session, self.project, self.ids)
        ]
        labels = select(Sequence.label).where(Sequence.id.in_(self.ids)).order_by(Sequence.id)
        assert stored == [list(votes_of(words).items()) for words in self.words]
        assert self.session.scalars(labels).all() == self.labels()
        self.session.commit()


@pytest.mark.parametrize("consensus_rule", ["latest", "majority"])
def test_any_run_of_acts_leaves_the_votes_that_people_last_gave(
    session, first, second, chief, import_text, consensus_rule
):
    run_state_machine_as_test(
        lambda: Voting(session, (first, second), chief, import_text, consensus_rule),
        # Shrinking would take minutes.
        settings=settings(max_examples=3, stateful_step_count=30, phases=[Phase.generate]),
    )


def test_an_answer_given_again_replaces_the_experts_own_relabelling(
    session, project, sequences, first
):
    finish_round(session, project, sequences[:1])
    review = first.answer_next("LPD", key="a")
    first.relabel(sequences[0].id, "GPD")

    first.answer(review, "LPD", key="a")
    assert first.history(sequences[0].id)["label"] == "GPD"
    first.answer(review, "LPD", key="b")
    assert first.history(sequences[0].id)["label"] == "LPD"


def test_a_comment_overtakes_neither_a_colleague_nor_a_decision(
    session, project, sequences, first, second, chief
):
    finish_round(session, project, sequences[:1])
    review, case = first.answer_next("LPD"), f"adjudications/{sequences[0].id}"
    second.relabel(sequences[0].id, "GPD")

    first.answer(review, "LPD", comment="Left more than right.")
    assert first.history(sequences[0].id)["label"] == "GPD"

    chief.in_project("PUT", case, {"label": "GPD"})
    first.answer(review, "LPD", comment="I still think so.")
    decided = chief.in_project("PUT", case, {"label": "GPD"})
    assert (decided["state"], decided["answers"][1]["comment"]) == ("decided", "I still think so.")


def test_an_edited_export_never_doubles_votes_and_keeps_a_panels(
    project, sequences, chief, import_text
):
    import_text(project, "recording,start,duration,LPD,GPD\nward-01,4,16,3,2\n")
    votes = chief.client.get("/projects/icu/exports/votes?recording=ward-01").text
    header, named, *_ = votes.splitlines()
    # As another installation would number it, so that only the counts give it away.
    elsewhere = "999," + named.partition(",")[2].replace("Seizure", "GPD")

    assert (
        "line 2 (GPD): left out"
        in (import_text(project, f"{header}\n{elsewhere}").recordings[0].warnings[0])
    )
    labels = chief.client.get("/projects/icu/exports/labels?recording=ward-01").text
    import_text(project, labels.replace(",4,16,LPD", ",4,16,GPD"))
    after = chief.client.get("/projects/icu/exports/votes?recording=ward-01").text
    assert after == votes.replace(",4,16,LPD", ",4,16,GPD") != votes
