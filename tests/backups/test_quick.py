import pytest

from hamlet.simulation.cohort import write_cohort


@pytest.fixture
def cohort(tmp_path, project, cli):
    cohort = write_cohort(tmp_path, n_patients=2, sequences_per_patient=4)
    assert cli("import", "icu", *cohort.recordings, "--labels", cohort.labels).exit_code == 0
    return cohort


@pytest.fixture
def restore_quickly(cli, move_to, tmp_path):
    def restore():
        cli("backup", tmp_path / "quick", "--quick")
        move_to()
        return cli("restore", tmp_path / "quick")

    return restore


def test_importing_the_files_again_restores_the_signal_and_changes_nothing_else(
    cohort, restore_quickly, cli, exports, tmp_path
):
    # No round has run, so there are none.
    exported = exports(without=["embeddings"])

    restored = restore_quickly()
    assert "no signal for 2 recordings" in restored.stderr
    assert (tmp_path / "quick").stat().st_size < cohort.recordings[0].stat().st_size / 10

    assert (
        "would restore the signal of 2"
        in cli("import", "icu", *cohort.recordings, "--dry-run").stdout
    )
    first = cli("import", "icu", cohort.recordings[0])
    rest = cli("import", "icu", *cohort.recordings, "--labels", cohort.labels)
    for imported in (first, rest):
        assert "0 label events. Restored the signal of 1 recording." in imported.stdout
    assert exports(without=["embeddings"]) == exported


def test_another_signal_under_the_same_name_restores_nothing(cohort, restore_quickly, cli):
    restore_quickly()

    refused = cli("import", "icu", cohort.recordings[0], "--invert")

    assert refused.exit_code == 1
    assert "different signal or read with other options" in refused.stderr


def test_what_needs_the_signal_says_that_it_is_missing(
    cohort, admin, client_for, restore_quickly, cli
):
    client = client_for(admin)
    restore_quickly()
    cli("import", "icu", cohort.recordings[0])
    there, missing = client.get("/projects/icu/recordings").json()["items"]

    refusals = [
        client.post("/projects/icu/rounds"),
        client.post("/projects/icu/predictions"),
        client.get("/projects/icu/exports/signals"),
        client.get(f"/projects/icu/recordings/{missing['id']}/signal?start=0&duration=16"),
    ]

    assert (there["has_signal"], missing["has_signal"]) == (True, False)
    for refusal in refusals:
        assert refusal.status_code == 409
        assert "importing the same files again" in refusal.json()["detail"]
        assert missing["name"] not in refusal.text
    assert client.get(f"/projects/icu/exports/signals?recording={there['name']}").is_success
    assert client.get("/projects/icu/exports/labels").is_success
