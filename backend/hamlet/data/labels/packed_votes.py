"""The votes that stand, kept so that a million can be read without replaying their histories."""

import struct
from collections.abc import Sequence
from functools import lru_cache
from hashlib import blake2b
from typing import NamedTuple

import numpy as np
from sqlalchemy import ColumnElement, SmallInteger, cast, func, select
from sqlalchemy.orm import Session

from hamlet.data.labels.tables import Consensus
from hamlet.data.labels.votes import Ballot, Vote, read_ballots
from hamlet.platform.database.columns import read_columns
from hamlet.platform.projects.tables import Project
from hamlet.toolkit.stats.arrays import Floats, Integers
from hamlet.toolkit.stats.votes import Votes

# A voter's key and the class. For a panel, minus its number of votes stands in for the key.
_RECORD = struct.Struct("<qB")
_RECORDS = np.dtype([("key", "<i8"), ("label", "u1")])


class StandingVotes(NamedTuple):
    # For each item.
    sequence_ids: Integers
    votes: Votes
    # For each rater, any one of their votes.
    voters: list[Vote]
    # (n_items, k) The votes of imported panels, whose raters are not known.
    anonymous: Floats


def pack_votes(ballot: Ballot, classes: Sequence[str]) -> bytes:
    """An imported panel counts only if it holds whole votes."""
    records = []
    for vote in ballot.votes:
        if not vote.panel:
            records.append((_key(vote.voter), vote.label))
        elif all(float(count).is_integer() for count in vote.panel.values()):
            records += [(-int(count), label) for label, count in vote.panel.items()]
    return b"".join(_RECORD.pack(key, classes.index(label)) for key, label in records)


def read_standing_votes(
    session: Session, project: Project, *only: ColumnElement[bool]
) -> StandingVotes:
    """An item for each sequence that has several votes and meets the conditions."""
    size = cast(func.length(Consensus.votes) // _RECORD.size, SmallInteger)
    contested = select(Consensus.sequence_id, size, Consensus.votes).where(*only)
    sequence_ids, sizes, packed = read_columns(session, contested.filter_by(project_id=project.id))
    records = packed.view(_RECORDS)
    keys, labels = records["key"].copy(), records["label"].astype(np.int64)
    items = np.repeat(np.arange(len(sizes)), sizes)
    shape = (len(sizes), len(project.classes))

    anonymous = np.zeros(shape)
    if (panel := keys < 0).any():
        np.add.at(anonymous, (items[panel], labels[panel]), -keys[panel])
        keys, labels, items = keys[~panel], labels[~panel], items[~panel]

    known = np.sort(np.unique_values(keys))
    raters = np.searchsorted(known, keys)
    examples = np.zeros(len(known), np.int64)
    examples[raters] = items
    ballots = read_ballots(session, project, sequence_ids[examples].tolist())
    by_key = {_key(vote.voter): vote for ballot in ballots for vote in ballot.votes}
    # A rater's one vote may have been withdrawn this very moment.
    voters = [by_key.get(key, Vote(0, "")) for key in known.tolist()]
    votes = Votes(items, raters, labels, shape[0], len(known), shape[1])
    return StandingVotes(sequence_ids, votes, voters, anonymous)


@lru_cache(4096)
def _key(voter: str) -> int:
    return int.from_bytes(blake2b(voter.encode(), digest_size=8).digest()) >> 1
