"""Sending the messages that are due, and deciding when a failed one is tried again."""

import logging
import random
from datetime import timedelta
from http import HTTPStatus
from typing import Any

from sqlalchemy import delete, func, select, update
from sqlalchemy.orm import Session, joinedload

from hamlet.base.logs import fields
from hamlet.platform.database.connection import new_session
from hamlet.platform.webhooks.posting import TIMEOUT_SECONDS, Outcome, post_all
from hamlet.platform.webhooks.tables import Delivery, DeliveryState, Webhook

# After the first failure, the second, and so on. This is the specification's schedule.
PAUSES = (
    timedelta(seconds=5),
    timedelta(minutes=5),
    timedelta(minutes=30),
    *(timedelta(hours=hours) for hours in (2, 5, 10, 14, 20, 24)),
)
# A message whose sender died during the attempt is due again after this.
_CLAIM = timedelta(seconds=4 * TIMEOUT_SECONDS)
_AT_ONCE = 40
_LOG_KEPT = timedelta(days=30)

logger = logging.getLogger(__name__)


def send_due() -> None:
    """Make one attempt at the messages that are due. Several processes may do so at once."""
    with new_session() as session, session.begin():
        deliveries = _claim(session)
    if not deliveries:
        return
    outcomes = post_all(deliveries)
    for delivery, outcome in zip(deliveries, outcomes, strict=True):
        with new_session() as session, session.begin():
            _record(session, delivery, outcome)
    with new_session() as session, session.begin():
        ended = delete(Delivery).where(Delivery.state != DeliveryState.WAITING)
        session.execute(ended.where(Delivery.attempted_at < func.now() - _LOG_KEPT))


def _claim(session: Session) -> list[Delivery]:
    """Postpone them, so that no lock or transaction has to last while a receiver answers."""
    due = (
        select(Delivery)
        .where(Delivery.state == DeliveryState.WAITING, Delivery.due_at <= func.now())
        .options(joinedload(Delivery.webhook, innerjoin=True))
        .order_by(Delivery.due_at, Delivery.id)
        .limit(_AT_ONCE)
        .with_for_update(of=Delivery, skip_locked=True)
    )
    deliveries = list(session.scalars(due))
    for delivery in deliveries:
        delivery.attempts += 1
        delivery.due_at = func.now() + _CLAIM
    return deliveries


def _record(session: Session, delivery: Delivery, outcome: Outcome) -> None:
    is_gone = outcome.status == HTTPStatus.GONE
    values: dict[str, Any] = {"status": outcome.status, "error": outcome.error, "due_at": None}
    if outcome.error is None:
        values["state"] = DeliveryState.DELIVERED
    elif is_gone or delivery.attempts > len(PAUSES):
        values["state"] = DeliveryState.FAILED
    else:
        values["due_at"] = func.now() + _pause(delivery.attempts, outcome.retry_after_seconds)
    if is_gone or outcome.error is None:
        session.execute(
            update(Webhook).filter_by(id=delivery.webhook_id).values(active=not is_gone)
        )
    own = update(Delivery).filter_by(id=delivery.id)
    session.execute(own.values(attempted_at=func.now(), **values))
    if outcome.error:
        ids = fields(webhook_id=delivery.webhook_id, delivery_id=delivery.id)
        logger.warning("Webhook %d was not told. %s", delivery.webhook_id, outcome.error, extra=ids)


def _pause(failures: int, asked_seconds: int) -> timedelta:
    """With some chance in it, so that a receiver that comes back is not met by all at once."""
    asked = min(timedelta(seconds=asked_seconds), PAUSES[-1])
    return max(PAUSES[failures - 1], asked) * random.uniform(1, 1.1)
