"""The process that `hamlet score` turns into."""

import argparse
import gc
import os
import signal
import sys
from pathlib import Path

from hamlet.base.errors import HamletError


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("model", type=Path)
    parser.add_argument("recordings", type=Path, nargs="+")
    parser.add_argument("--episodes", action="store_true")
    parser.add_argument("--same-patient", action="store_true")
    parser.add_argument("--options", default="{}", help="those of an import, as JSON")
    arguments = parser.parse_args()

    # It changes nothing, so Ctrl-C or a closed pipe may end it at once.
    for number in (signal.SIGINT, signal.SIGPIPE):
        signal.signal(number, signal.SIG_DFL)
    # These must come before NumPy and torch are loaded, as in the worker.
    os.environ.setdefault("OMP_NUM_THREADS", "1")
    gc.set_threshold(10_000)
    from hamlet.features.imports.options import ImportOptions
    from hamlet_worker.score.command import score_files

    scored_all = score_files(
        arguments.model,
        arguments.recordings,
        ImportOptions.model_validate_json(arguments.options),
        arguments.same_patient,
        arguments.episodes,
    )
    gc.freeze()
    return 0 if scored_all else 1


if __name__ == "__main__":
    try:
        sys.exit(main())
    except (HamletError, OSError) as error:
        sys.exit(f"Error: {error}")
