"""The first keys of Postgres advisory locks, listed together so that no two collide."""

from enum import IntEnum, unique


@unique
class Lock(IntEnum):
    MIGRATION = 7001
    # With a queue's number: shared by the workers that serve it.
    WORKER = 7002
    # With the job's id: held by the worker that is carrying it out.
    JOB = 7003
    # Whoever changes who is an admin.
    ADMINS = 7004
    # Whoever counts an attempt at a password.
    PASSWORD_ATTEMPTS = 7005
    # Whoever adds a user.
    USER_NAMES = 7006
    # With its connection's id: held by a worker for as long as its row in `workers` is true.
    WORKER_ROW = 7007
    # With the project's id: whoever launches a round or a prediction.
    LAUNCH = 7020
    # With the project's id: whoever gives out its queue's entries.
    QUEUE = 7030
    # With a hash of the project and a recording's name: whoever imports that recording.
    RECORDING = 7040
