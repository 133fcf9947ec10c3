"""The symmetric signatures of the Standard Webhooks specification."""

import hmac
import secrets
from base64 import b64decode, b64encode

_SECRET_PREFIX = "whsec_"


def new_signing_secret() -> str:
    return _SECRET_PREFIX + b64encode(secrets.token_bytes(32)).decode()


def signed_headers(secret: str, message_id: str, timestamp: int, body: str) -> dict[str, str]:
    """`timestamp` is the attempt's, in Unix seconds, so that a receiver can refuse a replay."""
    key = b64decode(secret.removeprefix(_SECRET_PREFIX))
    signature = hmac.digest(key, f"{message_id}.{timestamp}.{body}".encode(), "sha256")
    return {
        "webhook-id": message_id,
        "webhook-timestamp": str(timestamp),
        "webhook-signature": f"v1,{b64encode(signature).decode()}",
    }
