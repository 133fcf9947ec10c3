import csv
import re
import subprocess
import sys
from pathlib import Path

from hamlet.platform.access.tokens import create_token
from tests.support.rounds import add_sequences

ROOT = Path(__file__).parents[2]


def test_the_example_client_pulls_everything_and_then_only_changes(
    server, session, project, make_user, expert, client_for, tmp_path, monkeypatch
):
    sequences = add_sequences(session, project, patients=1)
    monkeypatch.setenv("HAMLET_TOKEN", create_token(session, make_user("pipe", "reader"))[1])
    as_expert, path = client_for(expert), tmp_path / "labels.csv"
    command = (sys.executable, ROOT / "docs/examples/pull_labels.py", server, "icu", path)

    assert subprocess.check_output(command, text=True) == "6 changed\n"
    as_expert.post(f"/projects/icu/sequences/{sequences[0].id}/labels", json={"label": "GPD"})
    assert subprocess.check_output(command, text=True) == "1 changed\n"

    labels = [row["label"] for row in csv.DictReader(path.read_text().splitlines())]
    assert labels == ["GPD", *project.classes[1:]]


def leads_somewhere(page, target):
    name, _, anchor = target.partition("#")
    path = page.parent / name if name else page
    if not (anchor and path.exists()):
        return path.exists()
    headings = re.findall(r"^#+ (.*)", path.read_text().lower(), re.MULTILINE)
    return anchor in {re.sub(r"[^\w -]", "", heading).replace(" ", "-") for heading in headings}


def test_every_link_between_the_docs_leads_somewhere():
    broken = [
        f"{page.name}: {target}"
        for page in (ROOT / "README.md", *ROOT.glob("docs/**/*.md"))
        for target in re.findall(r"\]\((?!http)([^)]+)", page.read_text())
        if not leads_somewhere(page, target)
    ]

    assert broken == []
