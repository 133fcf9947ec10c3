"""Every list and dashboard, by itself."""

from statistics import median
from typing import NamedTuple

from benchmarks.scale.site import PROJECT, Site

_REPEATS = 5
_FOR_ADMIN = """
    /counts /patients /members /recordings /jobs /imports /snapshots /self-trainings /rounds
    /rounds/3/report /rounds/3/gallery /sequences /sequences?offset=30000 /sequences?label=LPD
    /sequences?state=flagged /sequences?state=changed /sequences?state=unlabelled
    /sequences?patient=P100 /sequences/20000 /sequences/20000/labels /sequences/20000/similar
    /recordings/100/timeline /adjudications /adjudications?which=split /assignments
    /quality/agreement /quality/agreement?votes=blind /quality/rounds /quality/experts
    /quality/second-opinions /events /exports/labels/size /exports/history/size
"""
_FOR_EXPERT = "/reviews /reviews/progress /practice /quality/my-reading /quality/rounds?as=expert"


class Timing(NamedTuple):
    first_seconds: float
    median_seconds: float
    n_bytes: int


def time_lists(site: Site, only: str = "") -> dict[str, Timing]:
    requests = [("admin", path) for path in ("/audit", "/users")]
    for user, paths in (("admin", _FOR_ADMIN), ("expert0", _FOR_EXPERT)):
        requests += [(user, PROJECT + path) for path in paths.split()]
    timings = {}
    for user, path in requests:
        if only in path:
            client = site.client(user)
            first, *others = (client.send("GET", path) for _ in range(1 + _REPEATS))
            seconds = median(reply.seconds for reply in others)
            timings[path.removeprefix(PROJECT)] = Timing(first.seconds, seconds, len(first.content))
    return timings
