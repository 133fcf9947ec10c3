"""The events of rounds and queues that webhooks are told of, and the loop that sends them."""

import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from sqlalchemy import exists, func, select
from sqlalchemy.orm import Session

from hamlet.base.errors import HamletError
from hamlet.loop.reviews.tables import EntryState, QueueEntry
from hamlet.loop.rounds.tables import Flag, Round
from hamlet.platform.database.connection import new_session
from hamlet.platform.database.failures import FAILURES
from hamlet.platform.projects.tables import Project
from hamlet.platform.webhooks.events import add_delivery, announce, subscribers
from hamlet.platform.webhooks.hosts import allowed_hosts
from hamlet.platform.webhooks.tables import WebhookEvent

_POLL_SECONDS = 1

logger = logging.getLogger(__name__)


def announce_job_end(session: Session, job_id: int, succeeded: bool) -> None:
    """Call it in the transaction that closes the job. Only a round's own job is announced."""
    round_ = session.scalar(select(Round).filter_by(job_id=job_id))
    if round_ is None:
        return
    project = session.get_one(Project, round_.project_id)
    if succeeded:
        flags = session.scalars(select(func.count()).where(Flag.round_id == round_.id)).one()
        announce(session, project, WebhookEvent.ROUND_FINISHED, round=round_.number, flags=flags)
    else:
        announce(session, project, WebhookEvent.ROUND_FAILED, round=round_.number, job=job_id)


def announce_emptied_queues(session: Session) -> None:
    """Look at the queues that a webhook watches, and announce each that has newly run empty.

    An answer cannot tell that it was the last: two experts who finish together would each see
    the other's entry still open.
    """
    watching = subscribers(WebhookEvent.QUEUE_EMPTIED)
    for webhook in session.scalars(
        watching.with_for_update(key_share=True, skip_locked=True)
    ).all():
        own = QueueEntry.project_id == webhook.project_id
        is_open = exists().where(own, QueueEntry.state == EntryState.OPEN)
        newest_id = select(func.coalesce(func.max(QueueEntry.id), 0)).where(own).scalar_subquery()
        waits, newest = session.execute(select(is_open, newest_id)).one()
        seen, webhook.emptied_at_entry = webhook.emptied_at_entry, 0 if waits else newest
        if not waits and seen is not None and newest > seen:
            add_delivery(session, webhook, WebhookEvent.QUEUE_EMPTIED)


def notify() -> None:
    """Send what is due. A process that is allowed no host leaves that to the others."""
    if not allowed_hosts():
        return
    # The HTTP client is slow to load, and most sites have no webhook.
    from hamlet.platform.webhooks.sending import send_due

    with new_session() as session, session.begin():
        announce_emptied_queues(session)
    send_due()


@contextmanager
def notifying() -> Iterator[None]:
    """Meanwhile a thread sends each message when it is due."""
    stopping = threading.Event()

    def keep_notifying() -> None:
        while not stopping.wait(_POLL_SECONDS):
            try:
                notify()
            except (*FAILURES, HamletError):
                # Requests report the database's outage, and the messages wait in it.
                continue
            except Exception:
                logger.exception("Sending to webhooks failed.")

    # A daemon, since an attempt that is cut short is made again.
    thread = threading.Thread(target=keep_notifying, daemon=True)
    if allowed_hosts():
        thread.start()
    try:
        yield
    finally:
        stopping.set()
        if thread.is_alive():
            thread.join(_POLL_SECONDS)
