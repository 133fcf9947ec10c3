"""Importing by upload."""

from datetime import timedelta

import numpy as np
import pytest
from sqlalchemy import func, select, update

from hamlet.features.imports.schemas import MAX_CHUNK_BYTES
from hamlet.features.imports.staging import sweep_uploads
from hamlet.features.imports.tables import Import, UploadChunk
from hamlet.platform.projects.operations import create_project
from hamlet.platform.projects.schemas import NewProject
from tests.support.recording_files import (
    edf_channels,
    time_keeping,
    true_bipolar,
    write_edf,
    write_persyst,
)

IMPORTS = "/projects/icu/imports"
LABELS = b"recording,patient,start,duration,label\na,P1,0,16,LPD\n"


class Draft:
    """An import, used as the page uses it."""

    def __init__(self, client, run_jobs):
        self.client, self._run_jobs = client, run_jobs
        self.url = f"{IMPORTS}/{client.post(IMPORTS).json()['id']}"

    def announce(self, path, size, fingerprint="1"):
        body = {"path": path, "size": size, "fingerprint": fingerprint}
        return self.client.post(f"{self.url}/uploads", json=body)

    def send(self, upload, offset, content):
        return self.client.put(
            f"{self.url}/uploads/{upload['id']}?offset={offset}", content=content
        )

    def upload(self, path, content):
        upload = self.announce(path, len(content)).json()
        for offset in range(upload["received"], len(content), 200_000):
            assert self.send(upload, offset, content[offset : offset + 200_000]).status_code == 200
        return upload

    def carry_out(self, action, **options):
        assert self.client.post(f"{self.url}/{action}", json=options).status_code == 202
        self._run_jobs()
        return self.read()["report"]

    def read(self):
        return self.client.get(self.url).json()

    def paths(self):
        return [upload["path"] for upload in self.read()["uploads"]]


@pytest.fixture
def draft(admin, client_for, run_jobs):
    return Draft(client_for(admin), run_jobs)


@pytest.fixture
def edf(tmp_path):
    def write(channels=None):
        stretches = [(0, 20), (50, 4)]
        return write_edf(tmp_path / "a.edf", channels, stretches, lists=time_keeping).read_bytes()

    return write


def count_chunks(session):
    return session.scalar(select(func.count()).select_from(UploadChunk))


def test_a_preview_shows_what_a_run_then_imports(draft, edf, session, labelled, own_home):
    draft.upload("ward/a.edf", edf())
    draft.upload("labels.csv", LABELS)

    [found] = draft.carry_out("preview")["recordings"]
    signal, trace = found["signal"], found["signal"]["trace"]
    assert (found["outcome"], found["labels"]["labels"]) == ("imported", {"LPD": 1})
    assert signal["gaps"] == [{"start": 20, "duration": 30}]
    assert signal["channels"][0] == {
        "label": "Fp1",
        "unit": "uV",
        "sfreq": 256,
        "used_for": ["Fp1"],
    }
    expected = true_bipolar(1000, 3000)[:, ::2]
    assert (trace["start"], labelled()) == (5, [])
    np.testing.assert_allclose(np.array(trace["microvolts"])[:, 9:-9], expected[:, 9:-9], atol=0.6)

    assert draft.carry_out("run")["recordings"][0]["labels"] == found["labels"]
    assert labelled() == [("a", "P1", 0, "LPD")]
    assert (count_chunks(session), draft.client.get(IMPORTS).json()) == (0, [])
    assert list((own_home / "uploads").iterdir()) == []


def test_a_broken_upload_goes_on_where_it_stopped(draft, edf):
    content = edf()
    upload = draft.announce("a.edf", len(content)).json()
    draft.send(upload, 0, content[:1000])

    assert draft.client.post(f"{draft.url}/run", json={}).status_code == 409
    assert draft.send(upload, 2000, content[2000:]).status_code == 409
    assert draft.send(upload, 0, content[:1000]).json()["received"] == 1000
    assert draft.send(upload, 500, content[500:3000]).json()["received"] == 3000
    assert draft.announce("a.edf", len(content)).json()["received"] == 3000

    draft.upload("a.edf", content)
    assert draft.carry_out("run")["recordings"][0]["signal"]["duration"] == 54


def test_a_changed_file_is_never_spliced_onto_its_old_start(draft, session):
    draft.send(draft.announce("a.edf", 10).json(), 0, b"12345")
    assert draft.announce("a.edf", 10, fingerprint="2").json()["received"] == 0
    assert count_chunks(session) == 0


def test_a_chunk_fits_its_file_and_the_limit(draft):
    assert draft.send(draft.announce("a.edf", 3).json(), 0, b"1234").status_code == 422
    large = draft.announce("b.edf", 2**33).json()
    assert draft.send(large, 0, bytes(MAX_CHUNK_BYTES + 1)).status_code == 413


def test_a_path_that_could_leave_the_upload_is_refused(draft):
    paths = [
        "../a.edf",
        "/a.edf",
        "b/../../a.edf",
        "..\\a.edf",
        "",
        "b/",
        ".",
        "a\0.edf",
        "ä" * 200,
    ]
    assert {draft.announce(path, 1).status_code for path in paths} == {422}


def test_refused_files_stay_for_a_run_with_other_options(draft, edf, tmp_path, labelled):
    write_persyst(tmp_path / "b.lay")
    for name in ("b.lay", "b.dat"):
        draft.upload(name, (tmp_path / name).read_bytes())
    draft.upload("a.edf", edf(edf_channels(unit="")))
    draft.upload("labels.csv", LABELS)

    outcomes = [found["outcome"] for found in draft.carry_out("run")["recordings"]]
    assert (outcomes, draft.paths()) == (["refused", "imported"], ["a.edf", "labels.csv"])

    draft.carry_out("run", unit="uV")
    assert (labelled(), draft.paths()) == ([("a", "P1", 0, "LPD")], [])
    assert draft.read()["options"]["unit"] == "uV"


def test_unknown_labels_are_counted_for_the_user_to_map(draft, edf, labelled):
    draft.upload("a.edf", edf())
    draft.upload("labels.csv", LABELS.replace(b"LPD", b"spiky"))

    report = draft.carry_out("run")
    assert (report["unknown_labels"], report["recordings"]) == ({"spiky": 1}, [])
    assert "labels.csv has unknown labels" in report["error"]
    draft.carry_out("run", mapping={"spiky": "GPD"})
    assert labelled() == [("a", "P1", 0, "GPD")]


def test_files_cannot_change_under_a_job_and_a_change_ends_a_preview(draft, edf, run_jobs):
    upload = draft.upload("a.edf", edf())
    draft.client.post(f"{draft.url}/preview", json={})
    assert draft.announce("b.edf", 1).status_code == 409
    assert draft.client.post(f"{draft.url}/run", json={}).status_code == 409

    run_jobs()
    assert draft.read()["report"]["dry_run"]
    assert draft.client.delete(f"{draft.url}/uploads/{upload['id']}").status_code == 204
    assert (draft.read()["report"], draft.paths()) == (None, [])


def test_discarding_deletes_the_files_and_cancels_the_job(draft, edf, session):
    draft.upload("a.edf", edf())
    job = draft.client.post(f"{draft.url}/run", json={}).json()

    assert draft.client.delete(draft.url).status_code == 204
    assert draft.client.get(f"/jobs/{job['id']}").json()["state"] == "cancelled"
    assert (draft.client.get(draft.url).status_code, count_chunks(session)) == (404, 0)


def test_abandoned_uploads_and_a_killed_workers_folder_are_swept(draft, session, own_home):
    draft.upload("a.edf", b"123")
    left_over = own_home / "uploads" / "41"
    left_over.mkdir(parents=True)
    sweep_uploads(session)
    assert (count_chunks(session), left_over.exists()) == (1, False)

    session.execute(update(Import).values(touched_at=func.now() - timedelta(hours=73)))
    sweep_uploads(session)
    assert count_chunks(session) == 0


def test_imports_belong_to_admins_and_to_their_own_project(draft, session, expert, client_for):
    upload = draft.announce("a.edf", 1).json()
    create_project(session, NewProject(name="other"))

    assert client_for(expert).get(draft.url).status_code == 403
    assert client_for(None).post(IMPORTS).status_code == 401
    assert draft.client.get(draft.url.replace("/icu/", "/other/")).status_code == 404
    assert Draft(draft.client, None).send(upload, 0, b"1").status_code == 404
