"""Every feature's tables in one place, so that foreign keys between them always resolve."""

from importlib import import_module

from hamlet.database.base import Base

_FEATURES = (
    "accounts",
    "audit",
    "projects",
    "jobs",
    "recordings",
    "imports",
    "sequences",
    "labels",
    "rounds",
    "reviews",
    "self_training",
    "exports",
)

for _feature in _FEATURES:
    import_module(f"hamlet.{_feature}.tables")

metadata = Base.metadata
