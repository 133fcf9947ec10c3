"""Schemathesis against a server with a busy project. It is too slow for the suite:

    .venv/bin/pytest tests/security/fuzz.py

FUZZ_SEED and FUZZ_EXAMPLES (for each operation) make it look elsewhere, or for longer.
"""

import json
import os
import subprocess
import sys
from pathlib import Path

SCHEMATHESIS = Path(sys.executable).with_name("schemathesis")


def test_no_request_ends_in_a_server_error(busy, server, admin, client_for, tmp_path):
    # With made-up ids, hardly a request would get past its 404.
    review = client_for(admin).get("/projects/icu/reviews").json()[0]
    ids = busy.ids | {"review_id": review["id"], "username": "expert"}
    parameters = [f'"path.{name}" = {json.dumps(value)}' for name, value in ids.items()]
    (tmp_path / "schemathesis.toml").write_text("\n".join(["[parameters]", *parameters]))
    options = {
        "--header": f"Authorization: {client_for(admin).headers['Authorization']}",
        "--checks": "not_a_server_error",
        "--phases": "coverage,fuzzing",
        "--seed": os.environ.get("FUZZ_SEED", "0"),
        "--max-examples": os.environ.get("FUZZ_EXAMPLES", "10"),
        "--max-redirects": "0",
        "--request-timeout": "60",
        # What comes after it would find no import.
        "--exclude-operation-id": "discard_import",
    }
    words = [f"{name}={value}" for name, value in options.items()]

    finished = subprocess.run([SCHEMATHESIS, "run", f"{server}/openapi.json", *words], cwd=tmp_path)

    assert finished.returncode == 0
