"""Settings that say how input files are read."""

from datetime import date

from pydantic import BaseModel, ConfigDict, Field


class IntakeSettings(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    stock_date: date | None = Field(None, description="Day of the stock count; default: the last sales date")
