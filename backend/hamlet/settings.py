"""Settings, read from environment variables that start with `HAMLET_`."""

from pathlib import Path

from platformdirs import user_data_path
from pydantic import Field, field_validator
from pydantic_settings import BaseSettings, SettingsConfigDict


class Settings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="HAMLET_", env_ignore_empty=True)

    # The folder of the embedded database and of caches.
    home: Path = Field(default_factory=lambda: user_data_path("hamlet"))
    database_url: str | None = None
    broker_url: str | None = None

    @field_validator("home")
    @classmethod
    def _make_absolute(cls, home: Path) -> Path:
        return home.expanduser().absolute()


def get_settings() -> Settings:
    return Settings()
