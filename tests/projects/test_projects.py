import pytest

from hamlet.platform.projects.operations import get_project
from hamlet.platform.projects.patients import patient_for


def test_the_command_sets_window_context_and_classes(cli, session):
    cli("project", "create", "spikes", "--window", 1, "--context", 4.5, "--classes", "SPSW, BCKG")

    project = get_project(session, "spikes")

    assert (project.window_samples, project.context_seconds) == (200, 4.5)
    assert project.classes == ["SPSW", "BCKG"]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["icu"], "already a project"),
        (["../up"], "cannot be a project's name"),
        (["new", "--window", 0], "window: Input should be greater than or equal to 1"),
        (["new", "--window", "nan"], "window"),
        (["new", "--classes", "LPD"], "2 to 9 classes, not 1"),
        (["new", "--classes", "LPD,lpd"], "listed twice"),
        (["new", "--classes", "LPD,,GPD"], "cannot be a class"),
    ],
)
def test_a_bad_project_gets_one_plain_message(cli, project, arguments, cause):
    refused = cli("project", "create", *arguments)

    assert (refused.exit_code, refused.stdout) == (1, "")
    assert cause in refused.stderr
    assert len(refused.stderr.splitlines()) == 1


def test_a_stranger_cannot_tell_a_project_from_none(client_for, make_user):
    client = client_for(make_user("stranger", projects=()))

    existing, absent = client.get("/projects/icu"), client.get("/projects/absent")

    assert (existing.status_code, existing.json()) == (404, absent.json())
    assert client.get("/projects").json() == []


def test_membership_opens_and_closes_a_project(client_for, admin, make_user):
    as_admin, as_reader = client_for(admin), client_for(make_user("pipe", "reader", projects=()))

    as_admin.put("/projects/icu/members/pipe")
    assert as_reader.get("/projects/icu").json()["window"] == 16
    assert [member["name"] for member in as_admin.get("/projects/icu/members").json()] == ["pipe"]

    as_admin.delete("/projects/icu/members/pipe")
    assert as_reader.get("/projects/icu").status_code == 404


def test_a_code_names_one_patient_and_no_code_a_new_one_each_time(session, project):
    assert patient_for(session, project, "P7") is patient_for(session, project, "P7")
    first, second = patient_for(session, project, None), patient_for(session, project, None)
    assert first.placeholder
    assert first.code != second.code
