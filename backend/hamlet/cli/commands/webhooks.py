"""`hamlet webhook`."""

from typing import Annotated

import typer

from hamlet.base.errors import HamletError
from hamlet.cli.context import audit, note, open_session, print_table
from hamlet.cli.options import ProjectName
from hamlet.platform.projects.operations import get_project
from hamlet.platform.webhooks import operations
from hamlet.platform.webhooks.schemas import NewWebhook
from hamlet.platform.webhooks.tables import Delivery, DeliveryState, WebhookEvent
from hamlet.workflows.notifications import notify

app = typer.Typer()
webhook_app = typer.Typer(help="Tell other programs what happens.", no_args_is_help=True)
app.add_typer(webhook_app, name="webhook")

_LARGEST_ID = 2**63 - 1
_WebhookId = Annotated[int, typer.Argument(min=1, max=_LARGEST_ID, help="As `list` shows it.")]
_DeliveryId = Annotated[int, typer.Argument(min=1, max=_LARGEST_ID, help="As `log` shows it.")]


@webhook_app.command("add")
def add_webhook(
    project: ProjectName,
    url: Annotated[str, typer.Argument(help="Its host must be in HAMLET_WEBHOOK_HOSTS.")],
    event: Annotated[
        list[WebhookEvent] | None, typer.Option(help="May be repeated. Default: all.")
    ] = None,
) -> None:
    """Add a webhook, and print the secret with which its messages are signed."""
    with open_session() as session:
        found = get_project(session, project)
        new = NewWebhook(url=url, events=event or list(WebhookEvent))
        webhook = operations.create_webhook(session, found, new)
        audit(session, "create_webhook", found, f"webhook_id={webhook.id}")
    print(webhook.secret)
    note(f"Added webhook {webhook.id}. Keep its secret: it is not shown again.")


@webhook_app.command("list")
def list_webhooks(project: ProjectName) -> None:
    """List a project's webhooks."""
    with open_session() as session:
        webhooks = operations.list_webhooks(session, get_project(session, project))
    rows = [(w.id, w.url, ",".join(w.events), "on" if w.active else "off") for w in webhooks]
    print_table(("id", "url", "events", "state"), rows)


@webhook_app.command("remove")
def remove_webhook(project: ProjectName, webhook_id: _WebhookId) -> None:
    """Remove a webhook with its log."""
    with open_session() as session:
        found = get_project(session, project)
        operations.remove_webhook(session, found, webhook_id)
        audit(session, "remove_webhook", found, f"webhook_id={webhook_id}")
    note(f"Removed webhook {webhook_id}.")


@webhook_app.command("test")
def send_test_message(project: ProjectName, webhook_id: _WebhookId) -> None:
    """Send a test message now, and fail if the receiver does not take it."""
    with open_session() as session:
        found = get_project(session, project)
        delivery = operations.add_test_message(session, found, webhook_id)
        audit(session, "send_test_message", found, f"webhook_id={webhook_id}")
    _send_now(delivery.id)


@webhook_app.command("log")
def list_deliveries(project: ProjectName) -> None:
    """List the latest messages, and what became of them."""
    with open_session() as session:
        deliveries = operations.list_deliveries(session, get_project(session, project))
    rows = [
        (
            delivery.id,
            delivery.webhook_id,
            delivery.created_at.isoformat(timespec="seconds"),
            delivery.event,
            delivery.state,
            delivery.attempts,
            delivery.error or "",
        )
        for delivery in deliveries
    ]
    print_table(("id", "webhook", "time", "event", "state", "attempts", "error"), rows)


@webhook_app.command("resend")
def resend_delivery(project: ProjectName, delivery_id: _DeliveryId) -> None:
    """Send a message of the log again now."""
    with open_session() as session:
        found = get_project(session, project)
        operations.resend_delivery(session, found, delivery_id)
        audit(session, "resend_delivery", found, f"delivery_id={delivery_id}")
    _send_now(delivery_id)


def _send_now(delivery_id: int) -> None:
    notify()
    with open_session() as session:
        delivery = session.get_one(Delivery, delivery_id)
    if delivery.state is DeliveryState.DELIVERED:
        note(f"The receiver took it, with status {delivery.status}.")
    elif delivery.error:
        raise HamletError(delivery.error)
    else:
        note("The server is sending it. `hamlet webhook log` says what became of it.")
