"""Running Postgres, which refuses root, on behalf of root."""

import os
import pwd
import shutil
import subprocess
from pathlib import Path

from hamlet.base.errors import HamletError

_NAMESPACE = ["unshare", "--user", "--map-user=1000", "--map-group=1000"]


def unprivileged_prefix(folder: Path) -> list[str]:
    """Return the words to put before a Postgres program that is to work in `folder`.

    A user namespace leaves the files root's own. Where the kernel or a container forbids one,
    the folder is handed to `nobody`, who keeps the one capability needed to reach it through
    root's private folders. No other folder's owner or mode is touched.
    """
    if os.geteuid() != 0:
        return []
    if folder.stat().st_uid == 0:
        if _works(_NAMESPACE):
            return _NAMESPACE
        _hand_over(folder)
    owner = folder.stat()
    prefix = [
        "setpriv",
        f"--reuid={owner.st_uid}",
        f"--regid={owner.st_gid}",
        "--clear-groups",
        "--securebits=+no_setuid_fixup",
        "--inh-caps=+dac_override",
        "--ambient-caps=+dac_override",
    ]
    if not _works(prefix):
        raise HamletError(
            "Postgres refuses to run as root, and neither `unshare` nor `setpriv` works here. "
            "Run Hamlet as another user, or set HAMLET_DATABASE_URL to a Postgres of your own."
        )
    return prefix


def _works(prefix: list[str]) -> bool:
    if shutil.which(prefix[0]) is None:
        return False
    return subprocess.run([*prefix, "true"], capture_output=True).returncode == 0


def _hand_over(folder: Path) -> None:
    nobody = pwd.getpwnam("nobody")
    # The folder itself goes last: its owner is the sign that the hand-over is complete.
    for path in (*folder.rglob("*"), folder):
        os.chown(path, nobody.pw_uid, nobody.pw_gid, follow_symlinks=False)
