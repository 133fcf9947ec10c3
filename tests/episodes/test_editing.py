import random
from concurrent.futures import ThreadPoolExecutor

import pytest
from sqlalchemy import delete, select, update
from sqlalchemy.exc import IntegrityError

from hamlet.data.episodes.store import rename_class
from hamlet.data.episodes.tables import Episode, EpisodeEdit
from hamlet.data.labels.placement import Timeline, windows_of
from hamlet.data.sequences.tables import Sequence
from hamlet_worker.tasks.cohort import load_cohort
from tests.support.rounds import finish_round

SEIZURE = (100, 140, "Seizure")


def test_windows_follow_an_episode_as_it_is_drawn_moved_and_undone(ann, import_rows, labels):
    import_rows((0, 100, "Other"), SEIZURE)
    imported = labels()

    ann.edit([SEIZURE], [(110.005, 170, "Seizure")])
    moved = labels()
    ann.draw(30, 35, "LPD")

    assert ann.episodes() == [
        *[(0, 30, "Other"), (30, 35, "LPD"), (35, 100, "Other")],
        (110.005, 170, "Seizure"),
    ]
    assert [at for at in moved if moved[at] == "Seizure"] == [112, 128, 144, 160]
    assert 96 not in moved
    assert labels() == moved | {24.5: "LPD"}
    ann.undo(), ann.undo()
    assert ann.episodes() == [(0, 100, "Other"), SEIZURE]
    assert labels() == imported
    history = [(edit["action"], edit["undone"]) for edit in ann.read()["edits"]]
    assert history[2:] == [("draw", True), ("move", True), ("import", False)]


def test_any_edits_leave_the_windows_of_imports_rule_and_can_all_be_undone(
    ann, import_rows, labels, recording
):
    import_rows((0, 100, "Other"), SEIZURE, (140, 390, "LPD"))
    states, rng = [], random.Random(0)
    for _ in range(12):
        episodes = ann.episodes()
        states.append((episodes, labels()))
        old = start, stop, label = rng.choice(episodes)
        at, other = rng.randrange(300), rng.choice(["Seizure", "GPD", "Other"])
        removed, added = rng.choice(
            [
                ([], [(at, at + rng.choice([5, 20, 70]), other)]),
                ([old], [(start, min(start + rng.choice([9, 30, 90]), 400), label)]),
                ([old], [(start, (start + stop) / 2, label), ((start + stop) / 2, stop, label)]),
                ([old], [(start, stop, "GRDA")]),
            ]
        )
        ann.edit(removed, added)
        timeline, now = Timeline("", recording.stretches), labels()
        for a, b, label in added:
            by_rule = windows_of(round(a * 200), round(b * 200), timeline, 3200)
            assert {now[start / 200] for start in by_rule} == {label}
        assert set(added) <= set(ann.episodes())

    for state in reversed(states):
        ann.undo().raise_for_status()
        assert (ann.episodes(), labels()) == state


def test_labelled_windows_with_no_episode_can_be_given_true_edges(ann, import_rows, labels):
    import_rows((96, 112, "Seizure"), (112, 128, "Seizure"), (128, 144, "Other"))
    assert [episode["exact"] for episode in ann.read()["episodes"]] == [False, False]

    ann.edit([(96, 128, "Seizure")], [(106, 131, "Seizure")])

    assert ann.episodes() == [(106, 131, "Seizure"), (131, 144, "Other")]
    assert labels() == {112: "Seizure", 128: "Other"}


def test_a_range_drawn_over_an_answered_window_is_logged_as_drawn(ann):
    ann.label_window(96, "Seizure")

    drawn = ann.edit([(96, 112, "Seizure")], [(96, 170, "Seizure")], drawn=True)

    assert [edit["action"] for edit in drawn["edits"]] == ["draw"]


def test_an_answer_takes_its_window_out_of_the_episode_and_is_shown(ann, bob, exported, labels):
    ann.draw(*SEIZURE)

    bob.label_window(112, "LPD")

    parts = [(100, 112, "Seizure"), (112, 128, "LPD"), (128, 140, "Seizure")]
    assert exported() == ann.episodes() == parts
    assert [episode["contradicts"] for episode in ann.read()["episodes"]] == [None, "Seizure", None]
    ann.edit(parts, [SEIZURE])
    assert (exported(), set(labels().values())) == ([SEIZURE], {"Seizure"})
    ann.edit([SEIZURE])
    assert labels() == {112: "LPD"}


@pytest.mark.parametrize(
    ("theirs", "ours", "result", "told"),
    [
        ([(90, 140, "Seizure")], (100, 150, "Seizure"), [(90, 150, "Seizure")], "both changes"),
        ([(100, 140, "LPD")], (95, 140, "Seizure"), [(95, 140, "LPD")], "both changes"),
        (
            [(90, 140, "Seizure")],
            (80, 140, "Seizure"),
            [(80, 140, "Seizure"), (90, 140, "Seizure")],
            "Both versions",
        ),
        ([], (80, 140, "Seizure"), [(80, 140, "Seizure")], "removed this episode"),
    ],
)
def test_two_experts_who_edit_one_episode_both_keep_their_work(
    ann, bob, theirs, ours, result, told
):
    ann.draw(*SEIZURE)

    assert ann.edit([SEIZURE], theirs)["notices"] == []
    (notice,) = bob.edit([SEIZURE], [ours])["notices"]

    assert notice.startswith("ann ")
    assert told in notice
    assert ann.episodes() == result


def test_of_two_who_draw_at_the_same_moment_one_is_told_and_neither_is_covered(ann, bob):
    with ThreadPoolExecutor() as pool:
        first = pool.submit(ann.draw, *SEIZURE, version=0)
        second = pool.submit(bob.draw, 90, 130, "LPD", version=0)

    assert len(first.result()["notices"] + second.result()["notices"]) == 1
    assert ann.episodes() == [(90, 130, "LPD"), SEIZURE]


def test_a_repeated_edit_does_nothing_and_a_stale_removal_or_undo_is_refused(ann, bob):
    (drawn,) = ann.draw(*SEIZURE)["edits"]
    once, twice = (bob.edit([SEIZURE], [(90, 140, "Seizure")]) for _ in range(2))

    assert once == twice
    assert "bob changed this episode" in ann.send([SEIZURE]).json()["detail"]
    assert "changed since" in ann.undo(drawn).json()["detail"]
    assert bob.undo(drawn).status_code == 403


def test_a_range_that_cannot_be_an_episode_is_refused_with_the_cause(ann):
    causes = {
        (50, 50, "LPD"): "from 0:00:50 to 0:00:50 has no length",
        (50, 40, None): "has no length",
        (-1, 40, "LPD"): "starts before the recording",
        (390, 430.5, "LPD"): "to 0:07:10.5 runs over a gap with no signal, from 0:06:40 to 0:07:00",
        (590, 601, "LPD"): "past the end of the recording at 0:10:00",
        (10, 40, "Spike"): "is not a class",
    }
    for episode, cause in causes.items():
        refused = ann.send(added=[episode])
        assert (refused.status_code, cause in refused.text) == (422, True), refused.text
    assert "gap" in ann.send([(390, 430, "LPD")], [(390, 430, "GPD")]).text
    assert ann.read()["edits"] == []


def test_an_unreadable_stretch_stays_out_of_training_and_keeps_its_labels(
    ann, import_rows, session, project, exported
):
    import_rows((0, 96, "Other"))

    def trained_on():
        return (load_cohort(session, project, with_unlabelled=False).start_samples / 200).tolist()

    ann.draw(30, 50, None)

    assert trained_on() == [0, 64, 80]
    assert exported() == [(0, 96, "Other")]
    assert exported(readable=False) == [(30, 50, "")]
    ann.undo()
    assert len(trained_on()) == 6


def test_an_episode_that_awaits_a_blind_reading_is_hidden_and_cannot_be_edited(
    ann, bob, session, project, add_recording, import_file, tmp_path
):
    add_recording(project, "second", "P02")
    (tmp_path / "b.csv").write_text("recording,start,duration,label\nsecond,0,99,LPD")
    import_file(tmp_path / "b.csv")
    ann.draw(*SEIZURE), ann.draw(200, 240, "GPD")
    flagged = session.scalar(select(Sequence).filter_by(start_sample=112 * 200, label="Seizure"))
    finish_round(session, project, [flagged], blind=True)

    seen = bob.read()
    overview = bob.client.get("/projects/icu/patient-overview?patient=P01").json()

    assert bob.episodes() == [(96, 112, "Seizure"), (128, 144, "Seizure"), (200, 240, "GPD")]
    assert seen["hidden"] == [{"start": 112, "duration": 16, "label": None}]
    assert [edit["start"] for edit in seen["edits"]] == [200]
    assert overview["hours"][0]["seizure"] == 32
    assert 112 not in overview["recordings"][0]["starts"]
    assert "independent reading" in bob.send(added=[(130, 160, "LPD")]).text
    review = bob.client.post("/projects/icu/reviews/next").json()
    bob.client.put(f"/reviews/{review['id']}", json={"label": "Seizure"})
    assert bob.episodes()[0] == SEIZURE


def test_the_database_refuses_to_rewrite_the_history_but_lets_a_class_be_renamed(
    ann, session, project
):
    ann.draw(*SEIZURE)
    rename_class(session, project, "Seizure", "Ictal")
    session.commit()

    for statement in (
        update(Episode).values(start_sample=0),
        update(Episode).values(label="LPD"),
        update(EpisodeEdit).values(user_id=None),
        delete(Episode),
        delete(EpisodeEdit),
    ):
        with pytest.raises(IntegrityError, match="append-only"):
            session.execute(statement)
        session.rollback()
    assert session.scalars(select(Episode.label)).all() == ["Ictal"]
