"""Keep a CSV file of a project's labels up to date, fetching only what has changed.

HAMLET_TOKEN=... python pull_labels.py http://127.0.0.1:8000 icu labels.csv
"""

import csv
import io
import os
import sys
from pathlib import Path
from urllib.parse import quote
from urllib.request import Request, urlopen


def pull(url: str, project: str, path: Path) -> None:
    cursor_path = path.with_suffix(".cursor")
    cursor, rows = "start", {}
    if path.exists() and cursor_path.exists():
        cursor = cursor_path.read_text()
        with path.open(encoding="utf-8", newline="") as file:
            rows = {row["sequence"]: row for row in csv.DictReader(file)}

    request = Request(
        f"{url}/api/v1/projects/{quote(project)}/exports/labels?since={cursor}",
        headers={"Authorization": f"Bearer {os.environ['HAMLET_TOKEN']}"},
    )
    with urlopen(request) as response:
        changes = csv.DictReader(io.StringIO(response.read().decode(), newline=""))
        next_cursor = response.headers["X-Next-Cursor"]
    changed = {row["sequence"]: row for row in changes}

    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, changes.fieldnames or [])
        writer.writeheader()
        # A sequence that has lost its only label comes with an empty one.
        writer.writerows(row for row in (rows | changed).values() if row["label"])
    # Last, so that a run that breaks off is repeated rather than skipped.
    cursor_path.write_text(next_cursor)
    print(f"{len(changed)} changed")


if __name__ == "__main__":
    pull(sys.argv[1], sys.argv[2], Path(sys.argv[3]))
