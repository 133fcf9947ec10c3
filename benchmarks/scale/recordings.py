"""Signal for the large project, whose 1,735 hours would take 50 GB and hours to simulate.

A small project is simulated in full. Each minute of the large one then leads to one of the small
one's, through a view in the place of the table of chunks. So every request reads, decodes and
sends EEG that does not compress. Only the disk is spared, since those minutes stay in memory.
"""

from sqlalchemy import select, text
from sqlalchemy.orm import Session

from benchmarks.storing import store_labelled
from hamlet.data.appearances.store import store_appearances
from hamlet.data.recordings.signal_store import CHUNK_SAMPLES
from hamlet.data.sequences.tables import Sequence
from hamlet.platform.projects.operations import create_project
from hamlet.platform.projects.schemas import NewProject
from hamlet.platform.projects.tables import Project
from hamlet.simulation.cohort import simulate_cohort

SMALL_NAME = "simulated"

# Eight whole minutes.
_SEQUENCES_PER_PATIENT = 30
_SHARING_SIGNAL = f"""
    ALTER TABLE signal_chunks RENAME TO stored_chunks;
    CREATE TABLE chunk_sources AS
        WITH stored AS (
            SELECT recording_id, minute, row_number() OVER () - 1 AS number FROM stored_chunks
        )
        SELECT recording_id, minute, recording_id AS source_id, minute AS source_minute FROM stored
        UNION ALL
        SELECT id, wanted, recording_id, minute
        FROM recordings
        CROSS JOIN generate_series(0, n_samples / {CHUNK_SAMPLES}) AS wanted
        JOIN stored ON number = (id * 97 + wanted) % (SELECT count(*) FROM stored)
        WHERE id NOT IN (SELECT recording_id FROM stored);
    ALTER TABLE chunk_sources ADD PRIMARY KEY (recording_id, minute);
    CREATE VIEW signal_chunks AS
        SELECT source.recording_id, source.minute, scales, offsets, samples
        FROM chunk_sources AS source
        JOIN stored_chunks AS chunk
          ON (chunk.recording_id, chunk.minute) = (source_id, source_minute)
"""
_SHARING_APPEARANCES = text("""
    INSERT INTO appearances (project_id, sequence_id, content)
    SELECT project_id, id, content
    FROM sequences
    JOIN (SELECT content, row_number() OVER () - 1 AS number FROM appearances) AS measured
      ON number = id % :n
    WHERE project_id = :project_id
""")


def build_small_project(session: Session, n_sequences: int) -> Project:
    project = create_project(session, NewProject(name=SMALL_NAME))
    n_patients = max(n_sequences // _SEQUENCES_PER_PATIENT, 6)
    for simulated in simulate_cohort(n_patients, _SEQUENCES_PER_PATIENT):
        store_labelled(session, project, simulated)
    return project


def share_appearances(session: Session, small: Project, large: Project) -> None:
    """Measure the small project's sequences, and give each of the large one's one of those."""
    ids = session.scalars(select(Sequence.id).filter_by(project_id=small.id)).all()
    store_appearances(session, small, ids)
    session.execute(_SHARING_APPEARANCES, {"project_id": large.id, "n": len(ids)})


def share_signal(session: Session) -> None:
    """Give each recording that has no chunks those of the others. Nothing can be imported after."""
    for statement in _SHARING_SIGNAL.split(";"):
        session.execute(text(statement))
