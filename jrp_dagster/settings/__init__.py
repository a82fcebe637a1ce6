"""Every setting of jrp.toml and `--set`, in three groups that share one flat namespace."""

from typing import Self

from pydantic import model_validator

from jrp_dagster.settings.intake import IntakeSettings
from jrp_dagster.settings.operation import OperationSettings
from jrp_dagster.settings.plan import PlanSettings

__all__ = ["IntakeSettings", "OperationSettings", "PlanSettings", "Settings"]


class Settings(PlanSettings, IntakeSettings, OperationSettings):
    """All settings of one run."""

    @model_validator(mode="after")
    def _each_needs_the_dynamic_rule(self) -> Self:
        if self.plans_each_location and self.ordering != "dynamic":
            raise ValueError(
                'location = "each" needs method = "dynamic", and no search of safety days. To plan in safety days, name'
                ' one location, or set location = "all" for their sum'
            )
        return self
