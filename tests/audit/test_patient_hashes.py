import hashlib

from sqlalchemy import create_engine, select, text
from sqlalchemy.orm import Session

from hamlet.platform.audit.patient_hashes import patient_hashes
from hamlet.platform.audit.recording import Actor, record
from hamlet.platform.audit.schemas import AuditQuery
from hamlet.platform.audit.searching import search_log
from hamlet.platform.audit.tables import AuditEntry, AuditKind
from hamlet.platform.database.migrate import upgrade
from hamlet.platform.projects.tables import Patient

CODE = "0012345"
PLAIN = hashlib.sha256(CODE.encode()).hexdigest()


def acts_found(session):
    return [entry.act for entry in search_log(session, AuditQuery(patient=CODE))]


def test_an_upgrade_keys_the_plain_hashes_and_the_code_still_finds_them(postgres, session):
    url = session.get_bind().url.set(database=postgres.create_database())
    engine = create_engine(url)
    with Session(engine) as old:
        upgrade(old.connection(), "0002")
        old.execute(
            text(
                "INSERT INTO audit_entries (kind, act, origin, detail, patient_hash, repeat_key)"
                " VALUES ('view', 'view_patient', 'here', '', :hash, 'made from the hash')"
            ),
            {"hash": PLAIN},
        )
        upgrade(old.connection())

        entry = old.scalars(select(AuditEntry)).one()
        assert (entry.patient_hash == PLAIN, entry.repeat_key) == (False, None)
        assert acts_found(old) == ["view_patient"]
        assert patient_hashes(old, CODE) != patient_hashes(session, CODE)
    engine.dispose()


def test_with_an_outside_key_the_database_alone_cannot_test_a_code(session, monkeypatch):
    erased, actor = Patient(id=1, code=CODE), Actor(None, "here")
    record(session, actor, AuditKind.ADMIN, "before", patient=erased)
    monkeypatch.setenv("HAMLET_AUDIT_KEY", "kept elsewhere")
    record(session, actor, AuditKind.ADMIN, "after", patient=erased)
    assert acts_found(session) == ["after", "before"]

    monkeypatch.delenv("HAMLET_AUDIT_KEY")
    assert acts_found(session) == ["before"]
