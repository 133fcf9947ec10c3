"""A project's webhooks and their delivery log, for admins."""

from fastapi import APIRouter

from hamlet.base.schema import RowId
from hamlet.platform.webhooks import operations
from hamlet.platform.webhooks.hosts import allowed_hosts
from hamlet.platform.webhooks.schemas import (
    CreatedWebhook,
    DeliveryOut,
    NewWebhook,
    WebhookList,
    WebhookOut,
)
from hamlet.web.dependencies import DbSession, ProjectToManage

router = APIRouter(prefix="/projects/{name}", tags=["webhooks"])


@router.get("/webhooks")
def list_webhooks(session: DbSession, project: ProjectToManage) -> WebhookList:
    webhooks = operations.list_webhooks(session, project)
    return WebhookList(
        allowed_hosts=allowed_hosts(), webhooks=list(map(WebhookOut.model_validate, webhooks))
    )


@router.post("/webhooks", status_code=201)
def create_webhook(session: DbSession, project: ProjectToManage, new: NewWebhook) -> CreatedWebhook:
    """Messages are signed as the Standard Webhooks specification has it."""
    return CreatedWebhook.model_validate(operations.create_webhook(session, project, new))


@router.delete("/webhooks/{webhook_id}", status_code=204)
def remove_webhook(session: DbSession, project: ProjectToManage, webhook_id: RowId) -> None:
    """Its log goes with it, and what waits is not sent."""
    operations.remove_webhook(session, project, webhook_id)


@router.post("/webhooks/{webhook_id}/test", status_code=202)
def send_test_message(
    session: DbSession, project: ProjectToManage, webhook_id: RowId
) -> DeliveryOut:
    """Send a message of the type `webhook.test`. The log says what became of it."""
    return DeliveryOut.model_validate(operations.add_test_message(session, project, webhook_id))


@router.get("/webhook-deliveries")
def list_deliveries(session: DbSession, project: ProjectToManage) -> list[DeliveryOut]:
    """The latest 200 messages of the last 30 days, newest first."""
    return list(map(DeliveryOut.model_validate, operations.list_deliveries(session, project)))


@router.post("/webhook-deliveries/{delivery_id}/resend", status_code=202)
def resend_delivery(
    session: DbSession, project: ProjectToManage, delivery_id: RowId
) -> DeliveryOut:
    """Send a message again now, with the id and body that it had."""
    return DeliveryOut.model_validate(operations.resend_delivery(session, project, delivery_id))
