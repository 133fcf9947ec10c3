import numpy as np
from sqlalchemy import select

from hamlet.data.sequences.tables import Sequence
from hamlet_worker.tasks.input_cache import read_inputs
from hamlet_worker.tasks.streaming import Stretches


def test_windows_read_in_stretches_are_those_read_singly(session, project, store):
    store(patients=1)
    sequences = session.scalars(select(Sequence).order_by(Sequence.start_sample)).all()
    with_a_hole = sequences[:10] + sequences[11:]
    starts = [sequence.start_sample for sequence in with_a_hole]

    stretches = Stretches.read(session, sequences[0].recording, starts, project.window_samples)

    (singly,) = read_inputs(session, project, [sequence.id for sequence in with_a_hole])
    assert len(stretches.signals) == 3
    np.testing.assert_allclose(stretches.inputs(), singly, atol=0.01)
