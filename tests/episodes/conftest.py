import csv
import io

import numpy as np
import pytest

from hamlet.data.labels.importing import add_labels
from hamlet.data.recordings.operations import store_recording
from hamlet.features.imports.discovery import find_files
from hamlet.features.imports.operations import import_files
from hamlet.features.imports.options import ImportOptions
from hamlet.platform.projects.patients import patient_for
from hamlet.toolkit.eeg.electrodes import SFREQ
from tests.support.label_files import sequences_of


@pytest.fixture
def add_recording(session):
    """Ten minutes of a 3 Hz rhythm on two electrodes, with a gap from 400 to 420 s."""

    def add(project, name="ward", patient="P01"):
        wave = 50 * np.sin(2 * np.pi * 3 * np.arange(600 * SFREQ) / SFREQ)
        signal = np.array([wave, -wave], dtype=np.float32)
        signal[:, 400 * SFREQ : 420 * SFREQ] = np.nan
        owner = patient_for(session, project, patient)
        recording = store_recording(session, project, owner, name, signal, ["Fp1", "F7"])
        add_labels(session, project, recording)
        session.commit()
        return recording

    return add


@pytest.fixture
def recording(add_recording, project):
    return add_recording(project)


@pytest.fixture
def import_file(session, project):
    def run(path, into=project, **options):
        report = import_files(session, into, find_files([], [path]), ImportOptions(**options))
        assert not report.errors
        return report

    return run


@pytest.fixture
def import_rows(import_file, recording, tmp_path):
    """Imports rows of (start, stop, label) or (start, stop, label, rater)."""

    def run(*rows, **options):
        lines = ["recording,start,duration,label" + ",rater" * (len(rows[0]) > 3)]
        lines += [f"ward,{a},{round(b - a, 3)},{','.join(rest)}" for a, b, *rest in rows]
        (tmp_path / "rows.csv").write_text("\n".join(lines))
        return import_file(tmp_path / "rows.csv", **options)

    return run


@pytest.fixture
def labels(session, recording):
    """`labels()` gives each labelled window's label by its start in seconds."""
    return lambda: {at: label for at, label in sequences_of(session, recording).items() if label}


@pytest.fixture
def download(client_for, admin):
    client = client_for(admin)

    def get(project="icu", **options):
        return client.get(f"/projects/{project}/exports/episodes", params=options)

    return get


@pytest.fixture
def exported(download):
    """`exported()` lists the export's (start, stop, label)."""

    def read(**options):
        return spans(csv.DictReader(io.StringIO(download(**options).raise_for_status().text)))

    return read


def spans(rows):
    return [
        (float(row["start"]), round(float(row["start"]) + float(row["duration"]), 3), row["label"])
        for row in rows
    ]


class Editor:
    """One user on a recording's page. Episodes are (start, stop, label)."""

    def __init__(self, client, recording):
        self.client, self.path = client, f"/projects/icu/recordings/{recording.id}"

    def read(self):
        return self.client.get(f"{self.path}/episodes").raise_for_status().json()

    def episodes(self):
        return spans(self.read()["episodes"])

    def send(self, removed=(), added=(), **more):
        body = {
            side: [{"start": a, "duration": b - a, "label": label} for a, b, label in episodes]
            for side, episodes in (("removed", removed), ("added", added))
        }
        return self.client.post(f"{self.path}/episode-edits", json=body | more)

    def edit(self, removed=(), added=(), **more):
        response = self.send(removed, added, **more)
        assert response.status_code == 200, response.text
        return response.json()

    def draw(self, *episode, **more):
        return self.edit(added=[episode], **more)

    def undo(self, edit=None):
        edit = edit or next(edit for edit in self.read()["edits"] if edit["can_undo"])
        return self.client.post(f"{self.path}/episode-edits/{edit['id']}/undo")

    def sequence_at(self, start):
        found = self.client.get("/projects/icu/sequences", params={"second": start}).json()
        return next(i["sequence"]["id"] for i in found["items"] if i["sequence"]["start"] == start)

    def label_window(self, start, label):
        path = f"/projects/icu/sequences/{self.sequence_at(start)}/labels"
        self.client.post(path, json={"label": label}).raise_for_status()


@pytest.fixture
def ann(client_for, make_user, recording):
    return Editor(client_for(make_user("ann")), recording)


@pytest.fixture
def bob(client_for, make_user, recording):
    return Editor(client_for(make_user("bob")), recording)
