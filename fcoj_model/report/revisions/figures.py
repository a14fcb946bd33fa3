"""For each figure of each input table: what a planner calls it, and how a change in it is priced."""

import math
from dataclasses import dataclass
from string import Formatter

from fcoj_model.report.revisions import rates
from fcoj_model.report.revisions.rates import (
    Rate,
    at_period_end,
    capacity,
    daily_rate,
    planned,
    traded,
    value,
)
from fcoj_model.schema.tables import LOT, PICK, Table

LISTED = "listed"  # a column that is 1 in every row, for a row that says something by being there
YES_OR_NO = "yes or no"
_POINTS = 100  # a share's marginal value is for a percentage point
_PLACE = ("item", "site", "period")
_LANE = ("origin", "destination")


@dataclass(frozen=True)
class Figure:
    column: str
    title: str  # the cells that share the keys in it are one change
    unit: str = ""
    rate: Rate | None = None
    absent: float | None = math.nan  # what a missing row stands for; with None, another figure tells of it
    empty: float = math.nan  # and an empty cell
    adds_up: bool = False

    @property
    def subject(self) -> list[str]:
        return [name for _, name, _, _ in Formatter().parse(self.title) if name]


def _total(column: str, title: str, unit: str, rate: Rate | None = None) -> Figure:
    return Figure(column, title, unit, rate, absent=0.0, empty=0.0, adds_up=True)


def _floor(column: str, title: str, unit: str, rate: Rate | None = None) -> Figure:
    return Figure(column, title, unit, rate, absent=0.0, empty=0.0)


def _detail(column: str, title: str, unit: str = "", rate: Rate | None = None) -> Figure:
    return Figure(column, title, unit, rate, absent=None)


def _listed(title: str) -> Figure:
    return Figure(LISTED, title, YES_OR_NO, absent=0.0)


FIGURES: dict[str, list[Figure]] = {
    "periods": [
        _listed("{period} in the calendar"),
        _detail("start", "First day of {period}"),
        _detail("end", "Last day of {period}"),
        _detail("boxes_per_day", "Daily processing", "boxes", daily_rate("processing day", "minimum day")),
        _detail("min_days", "Fewest processing days", "days", capacity("minimum day")),
        _detail("max_days", "Most processing days", "days", capacity("processing day")),
    ],
    "sites": [
        _listed("{site} among the sites"),
        _detail("blending", "Blending at {site}", YES_OR_NO),
        _detail("tank_tonnes", "Tanks at {site}", "t", value("tank", "site")),
    ],
    "families": [Figure("brix", "Brix of {family}")],
    "products": [
        _listed("{product} among the products"),
        _detail("ratio_min", "Lowest ratio of {product}"),
        _detail("ratio_max", "Highest ratio of {product}"),
        _detail("ratio_target", "Target ratio of {product}"),
        _detail("goal_weight", "Weight of the target ratio of {product}"),
        _detail("opening_backlog", "Opening backlog of {product}", "t", rates.BACKLOG),
        _detail("family", "Family of {product}"),
    ],
    "bases": [
        _listed("{base} among the bases"),
        _detail("ratio", "Ratio of {base}"),
        _detail("early", "{base} is an early base", YES_OR_NO),
        _detail("acidity_error", "Acidity error of {base}"),
        _detail("opening_backlog", "Opening backlog of {base}", "t"),
        _detail("ratio_from", "Lowest ratio of fruit for {base}"),
        _detail("ratio_to", "Highest ratio of fruit for {base}"),
        _detail("family", "Family of {base}"),
    ],
    "suppliers": [
        _listed("{supplier} among the suppliers"),
        _detail("spot", "{supplier} sells spot", YES_OR_NO),
    ],
    "harvest_forecast": [
        _total("boxes", "Crop of {fruit} at {supplier}", "boxes", value("lot", *LOT)),
        _detail("finished", "{fruit} at {supplier} is finished", YES_OR_NO, rates.FINISHED),
    ],
    "fruits": [Figure("early", "{fruit} is an early fruit", YES_OR_NO)],
    "base_attributes": [Figure("value", "Level of {attribute} in {base}")],
    "availability": [Figure("available", "{fruit} at {supplier} can be picked", YES_OR_NO)],
    "maturation": [
        Figure("ratio", "Ratio of {fruit} at {supplier}"),
        Figure("brix", "Brix of {fruit} at {supplier}"),
        Figure("acid", "Acid of {fruit} at {supplier}"),
    ],
    "yields": [Figure("boxes_per_tonne", "Yield of {base}", "boxes/t", rates.YIELD)],
    "lot_yields": [Figure("boxes_per_tonne", "Yield of {fruit} at {supplier}", "boxes/t", rates.LOT_YIELD)],
    "fruit_loss": [
        _floor(
            "share",
            "Share of {fruit} that falls at {supplier}",
            "",
            value("fruit loss", *PICK, times=_POINTS),
        )
    ],
    "fruit_prices": [
        Figure("price", "Price of {fruit} from {supplier}", "a box", planned("harvest", "boxes", *PICK))
    ],
    "supplier_capacity": [
        Figure("boxes", "What {supplier} can deliver", "boxes", capacity("supplier capacity", "supplier"))
    ],
    "harvested": [
        _total("boxes", "Earlier picks of {fruit} at {supplier}", "boxes", rates.PICKED),
        _total("processed", "Earlier picks of {fruit} at {supplier} that were not processed", "boxes"),
    ],
    "no_picking": [_total(LISTED, "Days without picking at {supplier}", "days", rates.DAY_WITHOUT_PICKING)],
    "firm_harvest": [
        _total("min_boxes", "Firm order for {fruit} from {supplier}", "boxes"),
        Figure("max_boxes", "Firm maximum for {fruit} from {supplier}", "boxes"),
    ],
    "plants": [
        _floor(
            "boxes_per_day",
            "Daily processing at {site}",
            "boxes",
            daily_rate("plant day", "plant minimum day", "site"),
        ),
        _detail(
            "min_days", "Fewest processing days at {site}", "days", capacity("plant minimum day", "site")
        ),
        _detail("max_days", "Most processing days at {site}", "days", capacity("plant day", "site")),
    ],
    "closed_days": [_total(LISTED, "Closed days at {site}", "days", rates.CLOSED_DAY)],
    "demand": [_total("tonnes", "Demand for {product}", "t", rates.DEMAND)],
    "stock_costs": [
        _detail("holding", "Holding cost of {item}", "a tonne", at_period_end("closing")),
        _detail("shortage", "Shortage cost of {item}", "a tonne", at_period_end("shortage")),
    ],
    "closing_values": [_floor("value", "Closing value of {item}", "a tonne", rates.CLOSING_VALUE)],
    "stock": [_total("tonnes", "Counted stock of {item}", "t", rates.IN_STOCK)],
    "shipped": [_total("tonnes", "Earlier shipments of {product}", "t", rates.SHIPPED)],
    "stock_limits": [
        _floor("min_tonnes", "Minimum stock of {item}", "t"),
        Figure("max_tonnes", "Maximum stock of {item}", "t"),
    ],
    "early_limits": [
        Figure(
            "max_share",
            "Largest early share beside {base}",
            rate=value("early share", "base", "period", times=_POINTS),
        )
    ],
    "specifications": [
        Figure(
            "min", "Lowest {attribute} of {product}", "", value("attribute minimum", "product", "attribute")
        ),
        Figure(
            "max", "Highest {attribute} of {product}", "", value("attribute maximum", "product", "attribute")
        ),
    ],
    "blend_limits": [
        _floor(
            "min_share",
            "Least share of {base} in {product}",
            "",
            value("least base share", "product", "base", times=_POINTS),
        ),
        Figure(
            "max_share",
            "Largest share of {base} in {product}",
            "",
            value("largest base share", "product", "base", times=_POINTS),
            absent=1.0,
            empty=1.0,
        ),
    ],
    "haulage": [
        Figure(
            "price",
            "Haulage from {supplier} to {site}",
            "a box",
            planned("harvest", "boxes", "supplier", "site"),
        )
    ],
    "lanes": [
        _detail("days", "Days from {origin} to {destination}", "days"),
        Figure(
            "price",
            "Freight from {origin} to {destination}",
            "a tonne",
            planned("transfers", "tonnes", *_LANE, "item"),
        ),
    ],
    "lane_capacity": [
        Figure("tonnes", "Capacity from {origin} to {destination}", "t", capacity("lane", *_LANE))
    ],
    "transferred": [
        _total("tonnes", "Cargo on the way from {origin} to {destination}", "t", rates.AT_SEA),
        _detail("arrives", "Arrival of the cargo that left {origin} for {destination} on {date}"),
    ],
    "site_stock_limits": [
        _floor(
            "min_tonnes", "Minimum stock of {item} at {site}", "t", value("minimum stock at a site", *_PLACE)
        ),
        Figure(
            "max_tonnes", "Maximum stock of {item} at {site}", "t", value("maximum stock at a site", *_PLACE)
        ),
    ],
    "family_limits": [
        Figure("max_boxes", "Line for {family}", "boxes", capacity("family line", "family", "site")),
        Figure("tank_tonnes", "Tanks for {family}", "t", value("family tank", "family", "site", "period")),
    ],
    "purchases": [
        _detail("price", "Price to buy {item}", "a tonne", traded("bought", +1)),
        _total("min_tonnes", "Deals to buy {item}", "t", value("deal", *_PLACE)),
        _total("max_tonnes", "{item} on offer", "t", value("on offer", *_PLACE)),
    ],
    "sales": [
        _detail("price", "Price that buyers pay for {item}", "a tonne", traded("sold", -1)),
        _total("max_tonnes", "What buyers take of {item}", "t", value("buyer", *_PLACE)),
    ],
    "movements": [_total("tonnes", "{item} {kind} earlier in this period", "t")],
    "sailings": [
        Figure(
            "tonnes",
            "Ship from {origin} to {destination} on {date}",
            "t",
            value("ship", *_LANE, "date", "family"),
            absent=0.0,
            empty=math.inf,
        )
    ],
    "previous_harvest": [],  # it is the plan before, and no revision
}


def figures_of(table: Table) -> list[Figure]:
    """A table that has no words here is told by its own names."""
    if table.name in FIGURES:
        return FIGURES[table.name]
    columns = [column.name for column in table.values] or [LISTED]
    return [Figure(name, f"{table.name}: {name}".replace("_", " ").capitalize()) for name in columns]
