"""Every setting of jrp.toml and `--set`, in three groups that share one flat namespace."""

from jrp_dagster.settings.intake import IntakeSettings
from jrp_dagster.settings.operation import OperationSettings
from jrp_dagster.settings.plan import PlanSettings

__all__ = ["IntakeSettings", "OperationSettings", "PlanSettings", "Settings"]


class Settings(PlanSettings, IntakeSettings, OperationSettings):
    """All settings of one run."""
