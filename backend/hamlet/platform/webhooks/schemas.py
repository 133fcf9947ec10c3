"""Webhooks and their deliveries as the API takes and shows them."""

from datetime import datetime

from pydantic import Field

from hamlet.base.schema import Input, Schema
from hamlet.platform.webhooks.tables import DeliveryState, WebhookEvent


class NewWebhook(Input):
    url: str = Field(max_length=2000, description="Its host must be in HAMLET_WEBHOOK_HOSTS.")
    events: list[WebhookEvent] = Field(default=list(WebhookEvent), min_length=1)


class WebhookOut(Schema):
    id: int
    url: str
    events: list[WebhookEvent]
    active: bool = Field(description="False after the receiver has answered 410 Gone.")
    created_at: datetime


class CreatedWebhook(WebhookOut):
    secret: str = Field(description="For checking signatures. It is shown only this once.")


class WebhookList(Schema):
    allowed_hosts: list[str] = Field(description="From the server's HAMLET_WEBHOOK_HOSTS.")
    webhooks: list[WebhookOut]


class DeliveryOut(Schema):
    id: int
    webhook_id: int
    message_id: str = Field(description="Sent as the header `webhook-id`.")
    event: str
    body: str
    state: DeliveryState
    attempts: int
    due_at: datetime | None = Field(description="When the next attempt is made.")
    attempted_at: datetime | None
    status: int | None = Field(description="The HTTP status of the latest attempt, if it got one.")
    error: str | None = Field(description="Why the latest attempt failed.")
    created_at: datetime
