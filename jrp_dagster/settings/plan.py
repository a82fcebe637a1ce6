"""Settings that decide what is simulated and searched."""

from typing import Any, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, model_validator

SearchName = Literal[
    "unit_cost", "duration", "sensitivity", "sensitivity_per_cost", "random", "adaptive", "marginal", "all"
]
ServiceMeasure = Literal["purchases", "fill_rate", "value"]  # demand days met in full, units, or money

MAX_DAYS = 3650  # the longest span, safety days included, that is read or recommended

# The field defaults below are the calibrated method.
PAPER_PRESET = {
    "demand_model": "histogram",
    "expected_sales": "history",
    "history_span": "calendar",
    "clean_history": False,
    "start": "today",
    "ceiling": "days",
    "at_container_cap": "pass_over",
    "netting": "position",
    "sporadic_safety_stock": "days",
    "search": "duration",
    "search_runs": "needed",
    "product_floors": False,
    "allow_for_luck": False,
    "keep_if_no_gain": False,
}
DYNAMIC_PRESET = {"ordering": "dynamic", "fill": "minimum", "half_width": 0.005}


class PlanSettings(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    method: Literal["calibrated", "dynamic", "paper"] = "calibrated"
    demand_model: Literal["blocks", "histogram", "empirical"] = "blocks"
    expected_sales: Literal["seasonal", "rolling", "history"] = "seasonal"
    history_span: Literal["on_sale", "calendar"] = "on_sale"
    clean_history: bool = True
    ordering: Literal["days", "dynamic"] = "days"
    start: Literal["settled", "today"] = "settled"
    ceiling: Literal["purchases", "days"] = "purchases"
    at_container_cap: Literal["cut", "pass_over"] = "cut"
    netting: Literal["time_phased", "position"] = "time_phased"
    sporadic_safety_stock: Literal["damped", "days"] = "damped"
    search: SearchName = "marginal"
    search_runs: Literal["affordable", "needed"] = "affordable"
    product_floors: bool = True
    allow_for_luck: bool = True
    keep_if_no_gain: bool = True

    objective: Literal["service", "cost"] = "service"
    holding_cost_rate: float = Field(0.25, gt=0, le=100)
    service_measure: ServiceMeasure = "purchases"
    backorders: bool = False
    lost_sales_recorded: bool = False
    fill: Literal["maximum", "minimum"] = "maximum"
    transfer_cost: float = Field(0.0, ge=0, le=1e15)
    lookahead_days: int = Field(365, ge=0, le=MAX_DAYS)

    pick: Literal["largest", "smallest"] = "largest"
    min_safety_factor: float = Field(0.5, ge=0, le=1)
    max_safety_factor: float = Field(3.0, ge=1, le=1000)
    max_service_gap: float = Field(0.1, ge=0, le=1)

    seed: int = Field(0, ge=0, lt=2**63)
    runs: int | None = Field(None, ge=1, le=1_000_000)
    half_width: float = Field(0.001, gt=0, lt=1)
    max_runs: int = Field(10_000, ge=2, le=1_000_000)

    @model_validator(mode="before")
    @classmethod
    def _apply_preset(cls, given: Any) -> Any:
        if isinstance(given, dict) and given.get("method") == "paper":
            return {**PAPER_PRESET, **given}
        if isinstance(given, dict) and given.get("method") == "dynamic" and "search" not in given:
            return {**DYNAMIC_PRESET, **given}
        return given

    @model_validator(mode="after")
    def _other_objectives_need_the_dynamic_rule(self) -> Self:
        if not self.has_target and self.ordering != "dynamic":
            raise ValueError(f'objective = "{self.objective}" needs method = "dynamic", and no search of safety days')
        return self

    @property
    def has_target(self) -> bool:
        """Whether the objective is the supplier's service target."""
        return self.objective == "service"

    @property
    def weighs_risk(self) -> bool:
        """Whether the ordering rule works from the forecast's spread, and so can weigh a small chance of a sale."""
        return self.ordering == "dynamic"

    @property
    def uses_factors(self) -> bool:
        """Whether expected sales allow for seasons, launches and events."""
        return self.expected_sales not in ("rolling", "history")

    def for_days_rule(self) -> Self:
        """Adapt these settings to given safety days, which only the days rule can follow."""
        return self.model_copy(update={"ordering": "days", "objective": "service"})
