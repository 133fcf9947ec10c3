"""Every feature's tables. A program imports this, so that all foreign keys resolve."""

# ruff: noqa: F401

import hamlet.data.appearances.tables
import hamlet.data.episodes.tables
import hamlet.data.labels.tables
import hamlet.data.recordings.tables
import hamlet.data.sequences.tables
import hamlet.features.exports.tables
import hamlet.features.imports.tables
import hamlet.loop.reviews.tables
import hamlet.loop.rounds.tables
import hamlet.loop.self_training.tables
import hamlet.platform.accounts.tables
import hamlet.platform.audit.tables
import hamlet.platform.jobs.tables
import hamlet.platform.projects.tables
import hamlet.platform.webhooks.tables
from hamlet.platform.database.base import Base

metadata = Base.metadata
