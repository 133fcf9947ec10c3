"""A project in the middle of its work, with rows in every table, made without a model."""

from dataclasses import dataclass
from itertools import permutations

import numpy as np
from sqlalchemy import func, select, text

from hamlet.data.appearances.store import store_appearances
from hamlet.data.labels.history import NewEvent, append_events, set_consensus_rule
from hamlet.data.labels.tables import ImportedRecording, ImportRun, LabelEvent, Source
from hamlet.data.sequences.tables import Sequence
from hamlet.features.imports.tables import Import
from hamlet.loop.rounds.performance import measure_performance
from hamlet.loop.rounds.report_schemas import Evaluation, SetSize, TrainingReport
from hamlet.loop.rounds.settings import Embedding
from hamlet.loop.rounds.tables import (
    OutsideEmbedding,
    OutsideProbabilities,
    PatientFold,
    TrainedModel,
)
from hamlet.loop.self_training.tables import ModelLabel, SelfTrainedModel, SelfTraining
from hamlet.platform.jobs.tables import Checkpoint, Job, JobKind, JobState
from hamlet.platform.projects.tables import ConsensusRule
from hamlet.platform.webhooks.events import add_delivery
from hamlet.platform.webhooks.tables import Webhook
from hamlet.workflows.tables import metadata
from tests.support.rounds import add_sequences, finish_round


@dataclass
class BusyProject:
    """The patients P01 to P03, each with six labelled sequences. `ids` fills in the API's paths."""

    sequences: list
    ids: dict


def make_busy(session, project, admin_client, expert_client, comment="Unsure – “évolution”"):
    def call(client, method, path, **options):
        response = client.request(method, path.replace("~", f"/projects/{project.name}"), **options)
        assert response.is_success, response.text
        return response

    sequences = add_sequences(session, project, patients=3)
    round_ = finish_round(session, project, flagged=sequences[1::3], raters=2)
    _add_what_a_model_leaves(session, project, round_, sequences)
    _add_self_training(session, project, sequences)

    for client, labels in ((admin_client, (0, 1, 2)), (expert_client, (0, 2, 2))):
        for label in labels:
            review = call(client, "POST", "~/reviews/next").json()
            answer = {"label": project.classes[label], "comment": comment}
            call(client, "PUT", f"/reviews/{review['id']}", json=answer)
    relabel = {"label": project.classes[3], "comment": comment}
    call(expert_client, "POST", f"~/sequences/{sequences[0].id}/labels", json=relabel)
    call(admin_client, "PUT", f"~/adjudications/{sequences[0].id}", json=relabel)
    edits = f"~/recordings/{sequences[0].recording_id}/episode-edits"
    unreadable = {"added": [{"start": 0, "duration": 1, "label": None}]}
    edit = call(expert_client, "POST", edits, json=unreadable).json()["edits"][0]
    call(expert_client, "POST", f"{edits}/{edit['id']}/undo")
    dispute = {"sequence_id": sequences[2].id, "comment": comment}
    call(expert_client, "POST", "~/disputes", json=dispute)
    call(admin_client, "POST", "~/snapshots", json={"name": comment})
    call(admin_client, "GET", "~/exports/labels?since=start")
    token = call(expert_client, "POST", "/tokens", json={"note": comment}).json()

    import_id = call(admin_client, "POST", "~/imports").json()["id"]
    file = {"path": "ward-01.edf", "size": 3, "fingerprint": "1"}
    upload = call(admin_client, "POST", f"~/imports/{import_id}/uploads", json=file).json()
    chunk = f"~/imports/{import_id}/uploads/{upload['id']}?offset=0"
    call(admin_client, "PUT", chunk, content=b"P01")
    call(admin_client, "POST", f"~/imports/{import_id}/preview", json={})
    preview = session.get_one(Import, import_id).job
    preview.state, preview.error = JobState.FAILED, "ward-01.edf: the file is cut short."
    run = ImportRun(project_id=project.id)
    session.add(run)
    session.flush()
    session.add(
        ImportedRecording(
            import_run_id=run.id,
            recording_id=sequences[0].recording_id,
            label_files=["ward-01.csv"],
        )
    )
    webhook = Webhook(project_id=project.id, url="https://lab.invalid/", secret="", events=[])
    session.add(webhook)
    delivery = add_delivery(session, webhook, "webhook.test")
    set_consensus_rule(session, project, ConsensusRule.WEIGHTED)
    session.commit()

    ids = {
        "name": project.name,
        "number": round_.number,
        "recording_id": sequences[0].recording_id,
        "sequence_id": sequences[0].id,
        "event_id": session.scalar(select(LabelEvent.id).filter_by(source=Source.RELABEL)),
        "edit_id": edit["id"],
        "review_id": review["id"],
        "token_id": token["id"],
        "import_id": import_id,
        "run_id": run.id,
        "upload_id": upload["id"],
        "job_id": preview.id,
        "webhook_id": webhook.id,
        "delivery_id": delivery.id,
    }
    return BusyProject(sequences, ids)


def _add_what_a_model_leaves(session, project, round_, sequences):
    round_.report = plain_report(project)
    session.add(Checkpoint(job_id=round_.job_id, name="plan", content=b"P01"))
    session.add(OutsideEmbedding(sequence_id=sequences[0].id, embedding=bytes(8)))
    recordings = [sequence.recording for sequence in sequences[::6]]
    # The last patient is in the test set.
    for name, learnt in (("main", recordings[:2]), ("fold 1", recordings[1:2])):
        session.add(
            TrainedModel(
                round_id=round_.id,
                name=name,
                embedding=Embedding.DEFAULT,
                input_version=0,
                recording_ids=[recording.id for recording in learnt],
                weights=bytes(range(256)),
            )
        )
    for recording, fold in zip(recordings, (0, 1, None), strict=True):
        session.add(PatientFold(patient_id=recording.patient_id, fold=fold, validates=False))
    even = [1 / len(project.classes)] * len(project.classes)
    store_appearances(session, project, [sequence.id for sequence in sequences])
    session.add_all(OutsideProbabilities(sequence_id=s.id, probabilities=even) for s in sequences)
    session.commit()


def _add_self_training(session, project, sequences):
    """It has labelled a further window of P01 and of P02, each with the other as reference."""
    job = Job(kind=JobKind.SELF_TRAIN, project_id=project.id, payload={}, state=JobState.DONE)
    training = SelfTraining(
        project_id=project.id, number=1, job=job, stored_settings={}, finished_at=func.now()
    )
    learnt = [sequences[0].recording_id]
    session.add(
        SelfTrainedModel(self_training=training, input_version=0, recording_ids=learnt, weights=b"")
    )
    session.flush()
    label, even = project.classes[-1], [1 / len(project.classes)] * len(project.classes)
    for own, other in permutations((sequences[5], sequences[11])):
        window = Sequence(project_id=project.id, recording=own.recording, start_sample=1)
        session.add(window)
        session.flush()
        event = NewEvent(window.id, Source.MODEL, label, confidence=0.9)
        ((event_id, _),) = append_events(session, project, [event])
        near = {
            "reference_ids": [other.id],
            "reference_labels": [label],
            "reference_similarities": [1],
        }
        session.add(
            ModelLabel(event_id=event_id, self_training_id=training.id, probabilities=even, **near)
        )
    session.commit()


def plain_report(project):
    n_classes = len(project.classes)
    labels = np.arange(18) % n_classes
    size = SetSize(patients=3, sequences=18, per_class=[3] * n_classes, disagreements=0, flags=6)
    lists = {
        name: [] for name in ("warnings", "learning_curves", "comparisons", "interpretability")
    }
    absent = dict.fromkeys(("test_set", "out_of_fold", "relabelling", "screen"))
    return TrainingReport(
        classes=project.classes,
        started_from="starter",
        seconds=1,
        training_set=size,
        evaluation=Evaluation.IN_SAMPLE,
        performance=measure_performance(labels, labels, n_classes),
        **lists,
        **absent,
    ).model_dump(mode="json")


def dump_tables(session):
    """Every row as text, by table; empty tables are left out."""
    session.execute(text("SET LOCAL TIME ZONE 'UTC'"))
    tables = {
        name: sorted(session.scalars(text(f'SELECT t::text FROM "{name}" AS t')))
        for name in metadata.tables
    }
    session.commit()
    return {name: rows for name, rows in tables.items() if rows}
