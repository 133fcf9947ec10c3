"""Settings, read from environment variables that start with `HAMLET_`."""

import os
import re
from enum import StrEnum
from functools import lru_cache
from ipaddress import ip_network
from pathlib import Path

from platformdirs import user_data_path
from pydantic import Field, SecretStr, ValidationError, field_validator
from pydantic_settings import BaseSettings, SettingsConfigDict

from hamlet.base.errors import HamletError

_HOST_AND_PORT = re.compile(r"([a-z0-9_.-]+|\[[0-9a-f:.]+\])(:[0-9]{1,5})?")


class LogFormat(StrEnum):
    TEXT = "text"
    JSON = "json"


class Settings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="HAMLET_", env_ignore_empty=True, frozen=True)

    # The folder of the embedded database and of caches.
    home: Path = Field(default_factory=lambda: user_data_path("hamlet"))
    # The folder of the programs that the embedded database runs on. Default: they are looked for.
    postgres_bin: Path | None = None
    database_url: str | None = None
    broker_url: str | None = None
    # What a worker runs the models on.
    device: str = "auto"

    # Addresses and networks, with commas between, whose X-Forwarded-* headers are believed.
    trusted_proxies: str = "127.0.0.1,::1"
    log_format: LogFormat = LogFormat.TEXT
    # Metrics are served when there is a port for them.
    metrics_port: int | None = Field(default=None, ge=1, le=65535)

    # Where webhooks may lead: hosts or `host:port`, with commas between.
    webhook_hosts: str = ""

    # A browser that has sent nothing for this long must sign in again.
    idle_minutes: int = Field(default=30, ge=1, le=720)

    # Keys the audit log's hashes of patients' codes a second time, from outside the database.
    audit_key: SecretStr | None = None

    # Single sign-on is on when there is an issuer.
    oidc_issuer: str | None = None
    oidc_client_id: str = "hamlet"
    oidc_client_secret: SecretStr | None = None
    oidc_username_claim: str = "preferred_username"

    @field_validator("home", "postgres_bin")
    @classmethod
    def _make_absolute(cls, folder: Path | None) -> Path | None:
        return folder and folder.expanduser().absolute()

    @field_validator("device")
    @classmethod
    def _require_known_device(cls, device: str) -> str:
        if not re.fullmatch(r"auto|cpu|mps|cuda(:\d{1,2})?", device := device.strip().lower()):
            raise ValueError("Choose auto, cpu, cuda, mps, or a card by its number, as in cuda:1")
        return device

    @field_validator("webhook_hosts")
    @classmethod
    def _require_hosts(cls, hosts: str) -> str:
        entries = hosts.lower().replace(",", " ").split()
        if not all(_HOST_AND_PORT.fullmatch(entry) for entry in entries):
            raise ValueError(
                "List hosts with no scheme, path or *, as in lab.example.org,[::1]:9000"
            )
        return ",".join(entries)

    @field_validator("trusted_proxies")
    @classmethod
    def _require_networks(cls, proxies: str) -> str:
        """uvicorn would pass over a misspelt one, and cookies would quietly lose `Secure`."""
        return ",".join(str(ip_network(proxy.strip())) for proxy in proxies.split(","))


def get_settings() -> Settings:
    """As the environment has them now."""
    own = (name for name in os.environ if name[:7].upper() == "HAMLET_")
    return _read_settings(tuple((name, os.environ[name]) for name in own))


@lru_cache(maxsize=1)
def _read_settings(_variables: tuple[tuple[str, str], ...]) -> Settings:
    """Cached, since it takes milliseconds and most requests need a setting."""
    try:
        return Settings()
    except ValidationError as error:
        problem = error.errors()[0]
        message = problem["msg"].removeprefix("Value error, ")
        raise HamletError(f"HAMLET_{str(problem['loc'][0]).upper()}: {message}.") from None
