"""Keeping what is slow to read in the server's memory, for the projects last asked about."""

import threading
from collections.abc import Callable, Hashable
from typing import Any, ClassVar, Generic, TypeVar

from hamlet.platform.projects.tables import Project

_MOST_PROJECTS = 4

Value = TypeVar("Value")


class PerProject(Generic[Value]):
    """One value for each project. A request that comes while it is read waits for it."""

    _all: ClassVar[list["PerProject[Any]"]] = []

    def __init__(self) -> None:
        self._all.append(self)
        self._lock = threading.Lock()
        self._held: dict[Hashable, tuple[Hashable, Value]] = {}

    def get(self, project: Project, version: Hashable, read: Callable[[], Value]) -> Value:
        """The value, which is read anew if `version` has changed or a patient was erased."""
        # A restored database gives the same id to another project.
        key, version = (project.id, project.created_at), (version, project.erasures)
        with self._lock:
            held = self._held.pop(key, None)
            self._held[key] = held = held if held and held[0] == version else (version, read())
            if len(self._held) > _MOST_PROJECTS:
                del self._held[next(iter(self._held))]
            return held[1]

    @classmethod
    def forget_all(cls) -> None:
        """For an erasure, which must not wait for the next request."""
        for cache in cls._all:
            with cache._lock:
                cache._held.clear()
