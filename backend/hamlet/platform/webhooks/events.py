"""Writing a message into the table. It can be sent only once the caller has committed."""

import json
import secrets
from datetime import UTC, datetime

from sqlalchemy import Select, select
from sqlalchemy.orm import Session

from hamlet.platform.projects.tables import Project
from hamlet.platform.webhooks.tables import Delivery, Webhook, WebhookEvent


def announce(session: Session, project: Project, event: WebhookEvent, **figures: int) -> None:
    """Tell each of the project's webhooks that asked for `event`.

    Only numbers can go with it, since any text might name a patient or a file.
    """
    own = subscribers(event).where(Webhook.project_id == project.id)
    # The lock keeps a webhook from being removed before the commit, which would then fail.
    for webhook in session.scalars(own.with_for_update(read=True, key_share=True)).all():
        add_delivery(session, webhook, event, **figures)


def subscribers(event: WebhookEvent) -> Select[Webhook]:
    return select(Webhook).where(Webhook.active, Webhook.events.contains([event.value]))


def add_delivery(session: Session, webhook: Webhook, event: str, /, **figures: int) -> Delivery:
    body = {
        "type": event,
        "timestamp": datetime.now(UTC).isoformat(),
        "data": {"project": session.get_one(Project, webhook.project_id).name, **figures},
    }
    delivery = Delivery(
        webhook=webhook,
        message_id=f"msg_{secrets.token_hex(16)}",
        event=event,
        body=json.dumps(body, separators=(",", ":")),
    )
    session.add(delivery)
    session.flush()
    return delivery
