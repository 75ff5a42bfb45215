"""How the MAST_* variables are read, and those that say where data come from and are kept."""

import os
from datetime import timedelta
from functools import lru_cache
from pathlib import Path
from typing import Annotated, Any, ClassVar, Self

from platformdirs import user_cache_path, user_data_path
from pydantic import AfterValidator, Field, SecretStr, ValidationError, field_validator
from pydantic_settings import BaseSettings, SettingsConfigDict

from data_sources.errors import InputError

PREFIX = "MAST_"

Folder = Annotated[Path, AfterValidator(Path.expanduser)]


class DataConfig(BaseSettings):
    """Each field is the variable of that name, after MAST_. A blank one counts as not set."""

    model_config = SettingsConfigDict(
        env_prefix=PREFIX, frozen=True, allow_inf_nan=False, env_nested_delimiter="_", env_nested_max_split=1
    )

    error: ClassVar[type[Exception]] = InputError

    cache: Folder = Field(default_factory=lambda: user_cache_path("mast-dashboard", appauthor=False))
    data: Folder = Field(default_factory=lambda: user_data_path("mast-dashboard", appauthor=False) / "data")
    mirror: str = ""
    refresh_seconds: int = Field(default=3600, ge=1, le=10**9)
    socrata_token: SecretStr = SecretStr("")

    @classmethod
    def current(cls) -> Self:
        """Read once, and again only if a program changes its own environment."""
        return _read(cls, tuple((name, os.environ[name]) for name in os.environ if name.startswith(PREFIX)))

    @field_validator("*", mode="before")
    @classmethod
    def _trimmed(cls, value: Any, about: Any) -> Any:
        if not isinstance(value, str):
            return value
        return value.strip() or cls.model_fields[about.field_name].get_default(call_default_factory=True)

    @property
    def refresh_interval(self) -> timedelta:
        return timedelta(seconds=self.refresh_seconds)


@lru_cache(maxsize=2)
def _read(kind: type[DataConfig], _variables: tuple[tuple[str, str], ...]) -> Any:
    try:
        return kind()
    except ValidationError as error:
        fault = error.errors()[0]
        rule = fault["msg"].removeprefix("Value error, ").removeprefix("Input ").partition(", unable")[0]
        raise kind.error(f"{PREFIX}{str(fault['loc'][0]).upper()} {rule}, not {str(fault['input'])[:80]!r}.") from None
