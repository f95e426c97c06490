"""`[nightly]` and `[notify]` in gridtally.toml."""

from datetime import date
from typing import Annotated, Literal, TypeVar, get_args
from urllib.parse import urlsplit

from pydantic import AliasChoices, BaseModel, ConfigDict, Field, ValidationError, field_validator

from gridtally.markets.errors import UsageError
from gridtally.orchestration.notifications.formats import Format
from gridtally.store.workspace import SETTINGS, Workspace

Event = Literal["failure", "doubt", "hold", "refusal", "upgrade"]


class Section(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")


class Nightly(Section):
    """By 09:00 UTC the day has ended in every market. `restate` settles the days that only an upgrade made stale."""

    cron: str = "0 9 * * *"
    timezone: str = "UTC"
    since: Annotated[date, Field(ge=date(1972, 1, 1))] | None = None
    catch_up_days: Annotated[int, Field(ge=0)] = 92
    restate: bool = False
    quiet_seconds: Annotated[float, Field(ge=0, le=3600)] = 5
    poll_seconds: Annotated[int, Field(ge=1)] = 15


class Notify(Section):
    webhook: str | None = Field(None, validation_alias=AliasChoices("webhook", "url", "webhook_url"))
    on: tuple[Event, ...] = get_args(Event)
    format: Format | None = None
    username: str | None = None
    password_env: str | None = None
    deadline_seconds: Annotated[float, Field(gt=0, le=3600)] = 30

    @field_validator("webhook")
    @classmethod
    def _is_web_address(cls, address: str) -> str:
        if urlsplit(address).scheme not in ("http", "https") or not urlsplit(address).hostname:
            raise ValueError("it must be an address that starts with https:// or http://")
        return address


S = TypeVar("S", bound=Section)


def section(workspace: Workspace, kind: type[S]) -> S:
    name = kind.__name__.lower()
    try:
        return kind.model_validate(workspace.settings.get(name, {}))
    except ValidationError as error:
        fault = error.errors()[0]
        place = " ".join([f"{SETTINGS}, [{name}]", *map(str, fault["loc"][:1])])
        if fault["type"] in ("extra_forbidden", "model_type"):
            raise UsageError(
                f"{place}: there is no such setting. Choose from: {', '.join(kind.model_fields)}."
            ) from None
        raise UsageError(f"{place}: {fault['msg'].removeprefix('Value error, ')}. Correct it.") from None
