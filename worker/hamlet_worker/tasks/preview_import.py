"""Find out what importing the uploaded files would do."""

from typing import Any

from hamlet.imports.staging import import_uploads
from hamlet.jobs.running import RunningJob


def run(job: RunningJob) -> dict[str, Any]:
    return import_uploads(job, dry_run=True)
