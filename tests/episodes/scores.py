from sqlalchemy import select

from hamlet.data.sequences.tables import Sequence
from hamlet.loop.rounds.tables import Prediction


def add_scores(session, recording, seizure):
    """Predicts a seizure, at 0.8, for the windows that start between two times, and else Other."""
    for window in session.scalars(select(Sequence).filter_by(recording_id=recording.id)):
        p = 0.8 if seizure[0] <= window.start_second < seizure[1] else 0.1
        near = {"reference_ids": [], "reference_labels": [], "reference_similarities": []}
        scores = {"probabilities": [p, *[0.0] * 4, 1 - p], "embedding": b"", **near}
        predicted = "Seizure" if p > 0.5 else "Other"
        session.add(Prediction(sequence_id=window.id, predicted=predicted, **scores))
    session.commit()
