"""What an admin does with webhooks."""

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from hamlet.base.errors import ConflictError, NotFoundError
from hamlet.platform.projects.tables import Project
from hamlet.platform.webhooks.events import add_delivery
from hamlet.platform.webhooks.hosts import allowed_url
from hamlet.platform.webhooks.schemas import NewWebhook
from hamlet.platform.webhooks.signing import new_signing_secret
from hamlet.platform.webhooks.tables import Delivery, DeliveryState, Webhook, WebhookEvent

MOST_WEBHOOKS = 20
_TEST_EVENT = "webhook.test"
_DELIVERIES_SHOWN = 200


def create_webhook(session: Session, project: Project, new: NewWebhook) -> Webhook:
    url = allowed_url(new.url.strip())
    if len(list_webhooks(session, project)) >= MOST_WEBHOOKS:
        raise ConflictError(f"{project.name} has {MOST_WEBHOOKS} webhooks. Remove one first.")
    webhook = Webhook(
        project_id=project.id,
        url=str(url),
        secret=new_signing_secret(),
        events=[event.value for event in WebhookEvent if event in new.events],
    )
    session.add(webhook)
    session.flush()
    return webhook


def list_webhooks(session: Session, project: Project) -> list[Webhook]:
    own = select(Webhook).filter_by(project_id=project.id)
    return list(session.scalars(own.order_by(Webhook.id)))


def get_webhook(session: Session, project: Project, webhook_id: int) -> Webhook:
    webhook = session.scalar(select(Webhook).filter_by(id=webhook_id, project_id=project.id))
    if webhook is None:
        raise NotFoundError(f"{project.name} has no webhook {webhook_id}. Check the id.")
    return webhook


def remove_webhook(session: Session, project: Project, webhook_id: int) -> None:
    """Its log goes with it, and what waits is not sent."""
    session.delete(get_webhook(session, project, webhook_id))


def add_test_message(session: Session, project: Project, webhook_id: int) -> Delivery:
    webhook = get_webhook(session, project, webhook_id)
    allowed_url(webhook.url)
    return add_delivery(session, webhook, _TEST_EVENT)


def list_deliveries(session: Session, project: Project) -> list[Delivery]:
    """The latest 200, newest first."""
    own = select(Delivery).join(Webhook).where(Webhook.project_id == project.id)
    return list(session.scalars(own.order_by(Delivery.id.desc()).limit(_DELIVERIES_SHOWN)))


def resend_delivery(session: Session, project: Project, delivery_id: int) -> Delivery:
    """Make it due now, with the id and body that it had."""
    delivery = session.get(Delivery, delivery_id)
    if delivery is None or delivery.webhook.project_id != project.id:
        raise NotFoundError(f"{project.name} has no delivery {delivery_id}. Check the id.")
    allowed_url(delivery.webhook.url)
    delivery.state, delivery.due_at = DeliveryState.WAITING, session.scalar(select(func.now()))
    return delivery
