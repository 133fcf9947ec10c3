from sqlalchemy import text

from hamlet.base.errors import ConflictError
from hamlet.platform.database.connection import new_session
from hamlet_worker.learning.companions.self_training import SelfTrainer

IDLE = text("""
    SELECT count(*) FROM pg_stat_activity
    WHERE datname = current_database() AND state = 'idle in transaction'
""")


def test_no_transaction_is_open_while_it_trains(store, client, run_jobs, monkeypatch):
    """A managed Postgres would end it, and with it the job."""
    idle = []

    def look_instead_of_training(*_):
        with new_session() as session:
            idle.append(session.scalar(IDLE))
        raise ConflictError("Seen enough.")

    store(patients=6)
    monkeypatch.setattr(SelfTrainer, "baseline", look_instead_of_training)
    client.post("/projects/icu/self-trainings", json={"passes": 1}).raise_for_status()
    run_jobs()

    assert idle == [0]
