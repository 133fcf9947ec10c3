"""What erasing a patient does to each table. A test fails for a table that is not named here."""

from sqlalchemy import ColumnElement, bindparam, func, select

from hamlet.data.appearances.tables import Appearance
from hamlet.data.episodes.tables import Episode, EpisodeEdit
from hamlet.data.labels.tables import Consensus, ImportedRecording, LabelEvent
from hamlet.data.recordings.tables import Recording, SignalChunk
from hamlet.data.sequences.tables import Sequence
from hamlet.features.exports.tables import Cursor, SnapshotPart
from hamlet.features.imports.tables import Import, Upload, UploadChunk
from hamlet.loop.reviews.tables import QueueEntry, Review
from hamlet.loop.rounds.tables import (
    Flag,
    OutsideEmbedding,
    OutsideProbabilities,
    PatientFold,
    Prediction,
    Reference,
    TrainedModel,
)
from hamlet.loop.self_training.tables import ModelLabel, SelfTrainedModel
from hamlet.platform.database.base import Base
from hamlet.platform.jobs.tables import IMPORT_KINDS, Checkpoint, Job
from hamlet.platform.projects.tables import Patient

_PROJECT_ID = bindparam("project", type_=Patient.project_id.type)
_PATIENT_ID = bindparam("patient", type_=Patient.id.type)
# None means all of the patient's.
_RECORDING_ID = bindparam("recording", type_=Recording.id.type)

_RECORDINGS = (
    select(Recording.id)
    .where(Recording.patient_id == _PATIENT_ID)
    .where(Recording.id == func.coalesce(_RECORDING_ID, Recording.id))
    .correlate(None)
)
SEQUENCES = select(Sequence.id).where(Sequence.recording_id.in_(_RECORDINGS)).correlate(None)
_ENTRIES = select(QueueEntry.id).where(QueueEntry.sequence_id.in_(SEQUENCES))
_EVENTS = select(LabelEvent.id).where(LabelEvent.sequence_id.in_(SEQUENCES))
_IMPORTS = select(Import.id).where(Import.project_id == _PROJECT_ID)
_UPLOADS = select(Upload.id).where(Upload.import_id.in_(_IMPORTS))
# A round's models work only together, and its memories hold the embeddings of what they learnt.
_ROUNDS_THAT_LEARNT = (
    select(TrainedModel.round_id)
    .where(TrainedModel.recording_ids.bool_op("&&")(func.array(_RECORDINGS.scalar_subquery())))
    .correlate(None)
)

# The rows that go, in an order that the foreign keys allow. They take the three ids above.
DELETED: dict[type[Base], ColumnElement[bool]] = {
    ModelLabel: ModelLabel.event_id.in_(_EVENTS),
    SelfTrainedModel: SelfTrainedModel.recording_ids.bool_op("&&")(
        func.array(_RECORDINGS.scalar_subquery())
    ),
    Review: Review.entry_id.in_(_ENTRIES),
    QueueEntry: QueueEntry.sequence_id.in_(SEQUENCES),
    Flag: Flag.sequence_id.in_(SEQUENCES),
    Prediction: Prediction.sequence_id.in_(SEQUENCES),
    Reference: Reference.sequence_id.in_(SEQUENCES),
    OutsideProbabilities: OutsideProbabilities.sequence_id.in_(SEQUENCES),
    OutsideEmbedding: OutsideEmbedding.sequence_id.in_(SEQUENCES),
    TrainedModel: TrainedModel.round_id.in_(_ROUNDS_THAT_LEARNT),
    Appearance: Appearance.sequence_id.in_(SEQUENCES),
    Consensus: Consensus.sequence_id.in_(SEQUENCES),
    LabelEvent: LabelEvent.sequence_id.in_(SEQUENCES),
    Sequence: Sequence.recording_id.in_(_RECORDINGS),
    ImportedRecording: ImportedRecording.recording_id.in_(_RECORDINGS),
    Episode: Episode.recording_id.in_(_RECORDINGS),
    EpisodeEdit: EpisodeEdit.recording_id.in_(_RECORDINGS),
    SnapshotPart: SnapshotPart.recording_id.in_(_RECORDINGS),
    SignalChunk: SignalChunk.recording_id.in_(_RECORDINGS),
    Recording: Recording.id.in_(_RECORDINGS),
    PatientFold: PatientFold.patient_id == _PATIENT_ID,
    Patient: Patient.id == _PATIENT_ID,
    # Nobody knows whose a file is before it is imported, and a report may quote any row.
    UploadChunk: UploadChunk.upload_id.in_(_UPLOADS),
    Upload: Upload.import_id.in_(_IMPORTS),
    Import: Import.project_id == _PROJECT_ID,
    # A round that was interrupted starts afresh, without this patient.
    Checkpoint: Checkpoint.job_id.in_(select(Job.id).where(Job.project_id == _PROJECT_ID)),
    Job: (Job.project_id == _PROJECT_ID) & Job.kind.in_(IMPORT_KINDS),
    # A cursor cannot tell of rows that are gone. Without it, a client fetches everything anew.
    Cursor: Cursor.project_id == _PROJECT_ID,
}

# Removing one recording of several leaves these.
ONLY_WITH_PATIENT = (PatientFold, Patient, UploadChunk, Upload, Import, Job)
# From these, a job or an export's client goes on where it was. They take only `project`.
RESUMPTIONS = (Checkpoint, Cursor)

# Their rows about other patients name this patient's sequences as references, in arrays.
WITH_REFERENCES = (QueueEntry, Flag, ModelLabel, Prediction)

UNTOUCHED = {
    # Nothing of patients.
    *("users", "sign_ins", "password_attempts", "api_tokens", "setup_links", "invitations"),
    *("projects", "memberships", "snapshots", "import_runs"),
    *("workers", "webhooks", "webhook_deliveries"),
    # What another program or project made of many patients.
    *("embedding_files", "starting_models"),
    # Figures over many patients.
    *("rounds", "self_trainings", "rater_confusions"),
    # Who has seen what, by ids that lead nowhere afterwards.
    *("audit_entries", "audit_key"),
}
