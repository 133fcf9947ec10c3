"""`hamlet doctor`."""

import typer

from hamlet.base.errors import HamletError
from hamlet.base.messages import listed

app = typer.Typer()


@app.command()
def doctor() -> None:
    """Check the database, workers, disk, broker, device and sign-in. Changes nothing."""
    from hamlet.workflows.doctor.examination import examine
    from hamlet.workflows.doctor.findings import Verdict

    faulty = []
    for check, verdict, text in examine():
        start = f"{verdict:8} {check:11}"
        print(start + text.replace("\n", "\n" + " " * len(start)), flush=True)
        if verdict is Verdict.FAULT:
            faulty.append(check)
    if faulty:
        raise HamletError(f"Something is wrong with: {listed(faulty)}.")
