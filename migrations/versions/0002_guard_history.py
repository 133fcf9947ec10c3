"""Make the label history and the audit log append-only, and store the signal uncompressed."""

from alembic import op

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    # The one exception: a transaction that says whom it erases may delete that patient's events.
    op.execute(
        """
        CREATE OR REPLACE FUNCTION refuse_change() RETURNS trigger LANGUAGE plpgsql AS $$
        BEGIN
            IF TG_OP = 'DELETE' AND TG_TABLE_NAME = 'label_events' THEN
                IF current_setting('hamlet.erasing_patient', true) = (
                    SELECT recordings.patient_id::text
                    FROM sequences JOIN recordings ON recordings.id = sequences.recording_id
                    WHERE sequences.id = OLD.sequence_id
                ) THEN
                    RETURN OLD;
                END IF;
            END IF;
            RAISE EXCEPTION '% is append-only', TG_TABLE_NAME USING ERRCODE = 'restrict_violation';
        END $$
        """
    )
    for table in ("label_events", "audit_entries"):
        op.execute(
            f"CREATE TRIGGER append_only BEFORE UPDATE OR DELETE ON {table}"
            " FOR EACH ROW EXECUTE FUNCTION refuse_change()"
        )
        op.execute(
            f"CREATE TRIGGER never_truncated BEFORE TRUNCATE ON {table}"
            " FOR EACH STATEMENT EXECUTE FUNCTION refuse_change()"
        )
    # EEG hardly compresses, and trying to takes most of an import's time.
    op.execute("ALTER TABLE signal_chunks ALTER samples SET STORAGE EXTERNAL")
    op.execute("ALTER TABLE upload_chunks ALTER content SET STORAGE EXTERNAL")
