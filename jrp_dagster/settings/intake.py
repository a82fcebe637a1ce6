"""Settings that say how input files are read."""

from datetime import date
from typing import Annotated, Literal
from zoneinfo import ZoneInfo

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, PositiveFloat, SecretStr, field_validator

from jrp_dagster.settings.plan import MAX_DAYS

EACH = "each"


def _as_text(value: object) -> object:
    return str(value) if isinstance(value, int | float | date) else value


def _as_list(value: object) -> object:
    return value if isinstance(value, list) else [value]


_Text = Annotated[str, BeforeValidator(_as_text)]
_Texts = Annotated[list[_Text], BeforeValidator(_as_list)]


class IntakeSettings(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    stock_date: date | None = Field(None, description="Day of the stock count; default: the last sales date")
    detect_stale_stock: bool = Field(True, description="Whether stock that has not moved with the sales is stale")

    files: dict[str, str | list[str]] = Field(
        default_factory=dict, description="Table -> the file, sheet or pattern that holds it"
    )
    columns: dict[str, dict[str, str]] = Field(
        default_factory=dict, description='Table -> column -> its header in your file; "" for none'
    )
    defaults: dict[str, dict[str, str | bool | int | float | date]] = Field(
        default_factory=dict, description="Table -> column -> its value where it is missing or blank"
    )
    filters: dict[str, dict[str, _Texts]] = Field(
        default_factory=dict, description="Table -> header -> the values whose rows count"
    )
    ignore: dict[str, _Texts] = Field(
        default_factory=dict, description="Table -> the headers that you have looked at, and that do not matter"
    )
    add: dict[str, dict[str, _Texts]] = Field(
        default_factory=dict, description="Table -> column -> the headers whose numbers are added to it"
    )
    subtract: dict[str, dict[str, _Texts]] = Field(
        default_factory=dict, description="Table -> column -> the headers whose numbers are taken off it"
    )
    queries: dict[str, str] = Field(
        default_factory=dict, description="Table -> the SELECT that gives it, over the files or the database"
    )
    database: SecretStr | None = Field(
        None, exclude=True, repr=False, description="URL of the database that queries read, or env:NAME"
    )
    location: _Text | None = Field(None, description='The location to plan, "all" for their sum, or "each"')
    transfer_days: int = Field(7, ge=0, le=MAX_DAYS, description="Days of a transfer, where `locations` gives none")
    transfer_in_packs: bool = Field(False, description="Whether transfers keep to each product's lot_size")
    exchange_rates: dict[str, PositiveFloat] = Field(
        default_factory=dict, description="Currency -> how much of it one unit of the costs' currency buys"
    )
    per_purchase_unit: (
        Annotated[list[Literal["unit_cost", "moq", "lot_size", "open_orders"]], BeforeValidator(_as_list)] | None
    ) = Field(None, description="What is given per purchase unit; default: the terms in the file that gives its size")
    future_sales: Literal["customer_orders", "sales"] | None = Field(
        None, description="What sales dated ahead are; default: decided from the dates"
    )
    orders_in_forecast: bool | None = Field(
        None, description="Whether booked customer orders are part of the forecast; default: they come on top of it"
    )
    use_up_replaced: bool | None = Field(
        None, description="Whether a replaced product's stock is sold before its successor's; default: it is not"
    )
    encoding: str | None = Field(None, description="Code page of text files that are not Unicode")
    decimal_mark: Literal["point", "comma"] | None = Field(
        None, description="Settles 1,234 and 1.234 where the file does not"
    )
    date_order: Literal["day_first", "month_first", "year_first"] | None = Field(
        None, description="Settles 01/02/2024 where the column does not"
    )
    data_time_zone: str | None = Field(
        None, description="Zone whose calendar day counts for timestamps with an offset; default: as written"
    )
    sales_period: Literal["day", "week", "month"] | None = Field(
        None, description="What one sales row covers; default: decided from the dates"
    )
    forecast_period: Literal["day", "week", "month"] | None = Field(
        None, description="What one forecast row covers; default: decided from the dates"
    )
    week_dates: Literal["start", "end"] | None = Field(
        None, description="Whether a week's date is its first or last day; default: only Mondays are first"
    )
    overlapping_sales: Literal["refuse", "add"] = Field(
        "refuse", description="What to do with sales files that seem to repeat each other"
    )

    @property
    def plans_each_location(self) -> bool:
        return (self.location or "").strip().casefold() == EACH

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, name: str | None) -> str | None:
        try:
            "a".encode(name or "ascii")
        except LookupError:
            raise ValueError("expected the name of a code page, such as cp1252") from None
        return name

    @field_validator("data_time_zone")
    @classmethod
    def _known_data_zone(cls, name: str | None) -> str | None:
        try:
            if name is not None:
                ZoneInfo(name)
        except (KeyError, ValueError, OSError):
            raise ValueError("expected the name of a time zone, such as Europe/Berlin") from None
        return name
