"""Webhooks, and the messages that wait for them or have been sent."""

from datetime import datetime
from enum import StrEnum

from sqlalchemy import ForeignKey, Index, func
from sqlalchemy.orm import Mapped, mapped_column, relationship

from hamlet.platform.database.base import Base, CreatedAt, Id


class WebhookEvent(StrEnum):
    """What a webhook can ask to be told of."""

    ROUND_FINISHED = "round.finished"
    ROUND_FAILED = "round.failed"
    QUEUE_EMPTIED = "queue.emptied"
    IMPORT_FINISHED = "import.finished"


class Webhook(Base):
    __tablename__ = "webhooks"

    id: Mapped[Id]
    project_id: Mapped[int] = mapped_column(ForeignKey("projects.id", ondelete="CASCADE"))
    url: Mapped[str]
    # Signing needs the secret itself, so it cannot be stored as a hash.
    secret: Mapped[str]
    events: Mapped[list[str]]
    # False once the receiver has answered 410 Gone, until a message gets through again.
    active: Mapped[bool] = mapped_column(default=True)
    # The newest queue entry when the queue was last seen empty. 0 while entries wait, and null
    # before the first look.
    emptied_at_entry: Mapped[int | None]
    created_at: Mapped[CreatedAt]


class DeliveryState(StrEnum):
    WAITING = "waiting"
    DELIVERED = "delivered"
    FAILED = "failed"


class Delivery(Base):
    """One message to one webhook. It is written in the transaction that it tells of."""

    __tablename__ = "webhook_deliveries"
    __table_args__ = (Index(None, "state", "due_at"),)

    id: Mapped[Id]
    webhook_id: Mapped[int] = mapped_column(
        ForeignKey("webhooks.id", ondelete="CASCADE"), index=True
    )
    # The same in every attempt, so that the receiver can drop a repeat.
    message_id: Mapped[str]
    event: Mapped[str]
    # As text, since the signature is over these very bytes.
    body: Mapped[str]
    state: Mapped[DeliveryState] = mapped_column(default=DeliveryState.WAITING)
    attempts: Mapped[int] = mapped_column(default=0)
    # When the next attempt is made; null unless it waits.
    due_at: Mapped[datetime | None] = mapped_column(default=func.now())
    # Of the latest attempt.
    attempted_at: Mapped[datetime | None]
    status: Mapped[int | None]
    error: Mapped[str | None]
    created_at: Mapped[CreatedAt]

    webhook: Mapped[Webhook] = relationship()
