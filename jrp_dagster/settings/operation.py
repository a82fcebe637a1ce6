"""Settings for running unattended. None of them changes a result."""

import re
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from pydantic import BaseModel, ConfigDict, Field, field_validator

_REDIS_URL = re.compile(r"rediss?://([^/?#\[\]]*@)?([\w.-]*|\[[\da-fA-F:.]+\])(:\d*)?([/?][^@]*)?")


class OperationSettings(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    yearly_cron: str = Field("0 2 2 1 *", description="When the daemon searches anew for every supplier")
    weekly_cron: str = Field("0 5 * * 1", description="When the daemon proposes orders and looks for drift")
    timezone: str = Field("UTC", description="Time zone of both schedules, such as Europe/Berlin")
    sensor_seconds: int = Field(30, ge=1, description="Seconds between the sensors' looks at the files")
    suppliers_per_run: int = Field(200, ge=1, description="Most suppliers in one ranged Dagster run")
    keep_snapshots: int = Field(3, ge=1, description="Snapshots of the input that pruning leaves")
    max_data_age_days: int = Field(14, ge=0, description="Age of the stock date at which data is stale")
    keep_runs_days: float = Field(400, gt=0, description="Age at which a finished Dagster run is deleted")
    retry_seconds: int = Field(10, ge=0, description="Wait before a scheduled run first tries a failed step again")
    query_seconds: float = Field(900, gt=0, description="Longest wait for the rows of one query")
    notify: tuple[str, ...] = Field(
        (), repr=False, description="Apprise URLs to tell, or env:NAME for those in a variable"
    )
    celery_broker: str | None = Field(None, repr=False, description="Redis URL; if set, Celery workers do the planning")
    celery_runs: int = Field(4, ge=1, description="Ranged runs that a command keeps going at once on Celery")
    celery_retry_seconds: int = Field(
        1800, ge=1, description="Seconds after which an unfinished step is given to another worker"
    )

    @field_validator("timezone")
    @classmethod
    def _known_schedule_zone(cls, name: str) -> str:
        try:
            if name != "UTC":
                ZoneInfo(name)
        except (ZoneInfoNotFoundError, ValueError, OSError):
            raise ValueError("not a time zone; use a name such as UTC or Europe/Berlin") from None
        return name

    @field_validator("yearly_cron", "weekly_cron")
    @classmethod
    def _five_fields(cls, cron: str) -> str:
        if len(cron.split()) != 5:
            raise ValueError("needs five fields: minute, hour, day of month, month and day of week")
        return cron

    @field_validator("notify", mode="before")
    @classmethod
    def _one_or_many(cls, urls: object) -> object:
        if isinstance(urls, str):
            return () if urls.lower() in ("", "none") else (urls,)
        return urls

    @field_validator("celery_broker")
    @classmethod
    def _redis_url(cls, url: str | None) -> str | None:
        if url and not url.startswith(("redis://", "rediss://")):
            raise ValueError("must be a Redis URL, such as redis://127.0.0.1:6379/0")
        if url and not _REDIS_URL.fullmatch(url):  # a parser's error would quote a part of the password
            raise ValueError("check its host and port, and write / ? # @ [ ] in a password as %2F %3F %23 %40 %5B %5D")
        return url or None
