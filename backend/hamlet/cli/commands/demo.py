"""`hamlet demo`."""

import logging

import typer

from hamlet.base.logs import configure_logging
from hamlet.cli.context import note, open_session, progress_bar, wait_for_job, warn
from hamlet.cli.options import Port
from hamlet.platform.projects.operations import list_projects

app = typer.Typer()


@app.command()
def demo(port: Port = 8000) -> None:
    """Serve two simulated projects: one with labels to correct, and one with none yet."""
    from hamlet.web import server
    from hamlet.workflows.demo import operations

    configure_logging(logging.WARNING)
    with server.claim_port("127.0.0.1", port) as listener:
        _prepare()
        with open_session() as session:
            password = operations.renew_password(session)
            if not all(project.simulated for project in list_projects(session, None)):
                warn("The demo's user is an admin, and so can open your other projects too.")
        print(f"Hamlet is at {server.url_of(listener)}")
        print(f"Username: {operations.NAME}")
        print(f"Password: {password}", flush=True)
        note(
            f"Open {operations.NAME} to correct labels, or {operations.UNLABELLED_NAME} to start "
            "from none."
        )
        note("The demo's EEG and labels are simulated. Press Ctrl-C to stop.")
        server.serve(listener)


def _prepare() -> None:
    from hamlet.workflows.demo import operations

    with open_session() as session:
        project = operations.demo_project(session)
        both = (project, operations.unlabelled_project(session))
        if empty := [each for each in both if operations.needs_cohort(session, each)]:
            note(f"Simulating and importing {operations.PATIENTS} patients.")
            with progress_bar() as progress:
                bar = progress.add_task("Simulating", total=1)
                operations.import_cohort(
                    session,
                    empty,
                    lambda stage, done: progress.update(bar, description=stage, completed=done),
                )
        round_ = operations.round_to_wait_for(session, project)
    if round_:
        note("Running the first round.")
        wait_for_job(round_.job_id)
        with open_session() as session:
            operations.put_lookalikes_first(session, operations.demo_project(session))
