"""Import the uploaded files."""

from typing import Any

from hamlet.features.imports.staging import import_uploads
from hamlet.platform.jobs.running import RunningJob


def run(job: RunningJob) -> dict[str, Any]:
    return import_uploads(job, dry_run=False)
