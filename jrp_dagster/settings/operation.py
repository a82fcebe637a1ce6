"""Settings for running unattended. None of them changes a result."""

from pydantic import BaseModel, ConfigDict


class OperationSettings(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)
