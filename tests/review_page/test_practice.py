from hamlet.data.labels.history import NewEvent, append_events
from hamlet.data.labels.tables import Source


def test_practice_gives_feedback_at_once_and_records_nothing(
    desk, session, project, sequences, events
):
    agreed = sequences[1]
    votes = [NewEvent(agreed.id, Source.IMPORT, "LPD", rater=name) for name in ("r2", "r3")]
    append_events(session, project, votes)
    session.commit()

    desk.open("practice").press("Enter", "3", on=agreed)
    desk.says("You answered GPD")
    desk.says("Votes: LPD 3")
    desk.press("2", "Enter")
    desk.says("LPD read as GPD (1)")
    desk.click("Practise again")
    desk.press("2", on=agreed)
    desk.says("You agree")

    assert events() == []
