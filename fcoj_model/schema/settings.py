"""The settings of a plan: names, defaults, meanings and allowed values."""

from typing import Any, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, field_validator, model_validator

from fcoj_model.language.reader import ENGLISH, Reader, language_named

_IN_EVERY_ID = {"brix", "commitment", "cost_slack", "goal_price", "acidity_budget", "on_infeasible"}
NOT_DECIDING = {"locale", "time_limit", "language", "currency"}


class Settings(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    brix: float = Field(default=66.0, ge=5, le=85, description="acidity = brix / ratio")
    commitment: Literal["total", "each"] = Field(
        default="total",
        description="`total`: as many boxes are picked as are contracted, and spot fruit may stand in; "
        "`each`: every contracted lot is picked in full",
    )
    cost_slack: float = Field(
        default=0.0,
        ge=0,
        le=10,
        description="the goal stage may cost up to min_cost plus this share of it; total shortage may not grow",
    )
    goal_price: float | None = Field(
        default=None,
        ge=0,
        le=1e9,
        description="minimise cost + goal_price × ratio_deviation instead; not together with cost_slack",
    )
    acidity_budget: float = Field(
        default=0.0,
        ge=0,
        le=1000,
        description="blends stay in specification although this many of their bases (fractions too) "
        "are off by their acidity_error",
    )
    change_price: float | None = Field(
        default=None,
        ge=0,
        le=1e6,
        description="money for each box by which a lot's picking in a period differs from the plan before; "
        "0 only breaks ties",
    )
    frozen_days: int = Field(
        default=0,
        ge=0,
        le=1000,
        description="periods that begin within this many days of plan_from change as little as they can, "
        "whatever that costs",
    )
    timing: Literal["periods", "days"] = Field(
        default="periods",
        description="`days`: the running period counts what the logs say is done, ships have dates, and stock "
        "holds on every day, not only at the periods' ends",
    )
    schedule_days: int = Field(
        default=0,
        ge=0,
        le=1000,
        description="every period that begins within this many days of plan_from is scheduled day by day",
    )
    truck_boxes: int = Field(default=400, ge=1, le=100_000, description="a full load, for that schedule")
    crew_trucks: int = Field(
        default=1,
        ge=1,
        le=10_000,
        description="under timing=days, the fewest trucks in which a lot is picked on a day, but for its last",
    )
    opening_stock: Literal["counted", "planned"] = Field(
        default="counted",
        description="`planned`: until the season has a count, it opens with the closing stock planned for the "
        "season before, and the weekly run plans it ahead",
    )
    on_infeasible: Literal["fail", "relax"] = Field(
        default="fail", description="`relax` publishes the plan that bends the limits least, marked `relaxed`"
    )
    time_limit: float = Field(default=600.0, gt=0, le=1e6, description="seconds a solve")
    locale: Literal["pt-BR", "en-US"] | None = Field(
        default=None, description="`pt-BR` or `en-US`: settles numbers and dates that a file leaves ambiguous"
    )

    language: str = Field(
        default=ENGLISH, description="of the pages, orders, workbook and picking lists: `en` or `pt-BR`"
    )
    currency: str | None = Field(
        default=None, min_length=1, max_length=8, description="the sign shown with money, such as `R$`"
    )

    @field_validator("language")
    @classmethod
    def _has_a_catalogue(cls, language: str) -> str:
        return language_named(language)

    @property
    def reader(self) -> Reader:
        return Reader(self.language, self.currency)

    @model_validator(mode="after")
    def _one_trade_off(self) -> Self:
        if self.goal_price is not None and self.cost_slack > 0:
            raise ValueError("goal_price and cost_slack are two forms of one trade-off: set only one")
        return self

    @property
    def by_day(self) -> bool:
        return self.timing == "days"

    @property
    def keeps_to_last_plan(self) -> bool:
        return self.change_price is not None or self.frozen_days > 0

    def deciding(self) -> dict[str, Any]:
        """The settings that can change a plan, and so are part of its plan_id.

        One that is later than format 1 counts only where it is set, so that adding it changes no plan_id.
        """
        values = self.model_dump(include=_IN_EVERY_ID) | self.model_dump(exclude_defaults=True)
        return {name: value for name, value in values.items() if name not in NOT_DECIDING}
