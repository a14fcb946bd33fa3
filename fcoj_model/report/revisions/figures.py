"""For each figure of each input table: what a planner calls it, and how a change in it is priced."""

import math
from dataclasses import dataclass
from string import Formatter

from fcoj_model.language.messages import to_say
from fcoj_model.report.revisions import rates
from fcoj_model.report.revisions.rates import Rate, capacity, daily_rate, planned, traded, value
from fcoj_model.schema.tables import LOT, PICK, Table

LISTED = "listed"  # a column that is 1 in every row, for a row that says something by being there
YES_OR_NO = "yes or no"
A_BOX, A_TONNE = to_say("a box"), to_say("a tonne")  # the units of prices
IN_WORDS = (A_BOX, A_TONNE, to_say("boxes"), to_say("boxes/t"), to_say("days"))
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
        _listed(to_say("{period} in the calendar")),
        _detail("start", to_say("First day of {period}")),
        _detail("end", to_say("Last day of {period}")),
        _detail(
            "boxes_per_day", to_say("Daily processing"), "boxes", daily_rate("processing day", "minimum day")
        ),
        _detail("min_days", to_say("Fewest processing days"), "days", capacity("minimum day")),
        _detail("max_days", to_say("Most processing days"), "days", capacity("processing day")),
    ],
    "sites": [
        _listed(to_say("{site} among the sites")),
        _detail("blending", to_say("Blending at {site}"), YES_OR_NO),
        _detail("tank_tonnes", to_say("Tanks at {site}"), "t", value("tank", "site")),
    ],
    "families": [Figure("brix", to_say("Brix of {family}"))],
    "products": [
        _listed(to_say("{product} among the products")),
        _detail("ratio_min", to_say("Lowest ratio of {product}")),
        _detail("ratio_max", to_say("Highest ratio of {product}")),
        _detail("ratio_target", to_say("Target ratio of {product}")),
        _detail("goal_weight", to_say("Weight of the target ratio of {product}")),
        _detail("opening_backlog", to_say("Opening backlog of {product}"), "t", rates.BACKLOG),
        _detail("family", to_say("Family of {product}")),
    ],
    "bases": [
        _listed(to_say("{base} among the bases")),
        _detail("ratio", to_say("Ratio of {base}")),
        _detail("early", to_say("{base} is an early base"), YES_OR_NO),
        _detail("acidity_error", to_say("Acidity error of {base}")),
        _detail("opening_backlog", to_say("Opening backlog of {base}"), "t"),
        _detail("ratio_from", to_say("Lowest ratio of fruit for {base}")),
        _detail("ratio_to", to_say("Highest ratio of fruit for {base}")),
        _detail("family", to_say("Family of {base}")),
    ],
    "suppliers": [
        _listed(to_say("{supplier} among the suppliers")),
        _detail("spot", to_say("{supplier} sells spot"), YES_OR_NO),
    ],
    "harvest_forecast": [
        _total("boxes", to_say("Crop of {fruit} at {supplier}"), "boxes", value("lot", *LOT)),
        _detail("finished", to_say("{fruit} at {supplier} is finished"), YES_OR_NO, rates.FINISHED),
    ],
    "fruits": [Figure("early", to_say("{fruit} is an early fruit"), YES_OR_NO)],
    "base_attributes": [Figure("value", to_say("Level of {attribute} in {base}"))],
    "availability": [Figure("available", to_say("{fruit} at {supplier} can be picked"), YES_OR_NO)],
    "maturation": [
        Figure("ratio", to_say("Ratio of {fruit} at {supplier}")),
        Figure("brix", to_say("Brix of {fruit} at {supplier}")),
        Figure("acid", to_say("Acid of {fruit} at {supplier}")),
    ],
    "yields": [Figure("boxes_per_tonne", to_say("Yield of {base}"), "boxes/t", rates.YIELD)],
    "lot_yields": [
        Figure("boxes_per_tonne", to_say("Yield of {fruit} at {supplier}"), "boxes/t", rates.LOT_YIELD)
    ],
    "fruit_loss": [
        _floor(
            "share",
            to_say("Share of {fruit} that falls at {supplier}"),
            "",
            value("fruit loss", *PICK, times=_POINTS),
        )
    ],
    "fruit_prices": [
        Figure("price", to_say("Price of {fruit} from {supplier}"), A_BOX, planned("harvest", "boxes", *PICK))
    ],
    "supplier_capacity": [
        Figure(
            "boxes", to_say("What {supplier} can deliver"), "boxes", capacity("supplier capacity", "supplier")
        )
    ],
    "harvested": [
        _total("boxes", to_say("Earlier picks of {fruit} at {supplier}"), "boxes", rates.PICKED),
        _total(
            "processed", to_say("Earlier picks of {fruit} at {supplier} that were not processed"), "boxes"
        ),
    ],
    "no_picking": [
        _total(LISTED, to_say("Days without picking at {supplier}"), "days", rates.DAY_WITHOUT_PICKING)
    ],
    "firm_harvest": [
        _total("min_boxes", to_say("Firm order for {fruit} from {supplier}"), "boxes"),
        Figure("max_boxes", to_say("Firm maximum for {fruit} from {supplier}"), "boxes"),
    ],
    "plants": [
        _floor(
            "boxes_per_day",
            to_say("Daily processing at {site}"),
            "boxes",
            daily_rate("plant day", "plant minimum day", "site"),
        ),
        _detail(
            "min_days",
            to_say("Fewest processing days at {site}"),
            "days",
            capacity("plant minimum day", "site"),
        ),
        _detail("max_days", to_say("Most processing days at {site}"), "days", capacity("plant day", "site")),
    ],
    "closed_days": [_total(LISTED, to_say("Closed days at {site}"), "days", rates.CLOSED_DAY)],
    "demand": [_total("tonnes", to_say("Demand for {product}"), "t", rates.DEMAND)],
    "stock_costs": [
        _detail("holding", to_say("Holding cost of {item}"), A_TONNE, rates.at_period_end("closing")),
        _detail("shortage", to_say("Shortage cost of {item}"), A_TONNE, rates.at_period_end("shortage")),
    ],
    "closing_values": [_floor("value", to_say("Closing value of {item}"), A_TONNE, rates.CLOSING_VALUE)],
    "stock": [_total("tonnes", to_say("Counted stock of {item}"), "t", rates.IN_STOCK)],
    "shipped": [_total("tonnes", to_say("Earlier shipments of {product}"), "t", rates.SHIPPED)],
    "stock_limits": [
        _floor("min_tonnes", to_say("Minimum stock of {item}"), "t"),
        Figure("max_tonnes", to_say("Maximum stock of {item}"), "t"),
    ],
    "early_limits": [
        Figure(
            "max_share",
            to_say("Largest early share beside {base}"),
            rate=value("early share", "base", "period", times=_POINTS),
        )
    ],
    "specifications": [
        Figure(
            "min",
            to_say("Lowest {attribute} of {product}"),
            "",
            value("attribute minimum", "product", "attribute"),
        ),
        Figure(
            "max",
            to_say("Highest {attribute} of {product}"),
            "",
            value("attribute maximum", "product", "attribute"),
        ),
    ],
    "blend_limits": [
        _floor(
            "min_share",
            to_say("Least share of {base} in {product}"),
            "",
            value("least base share", "product", "base", times=_POINTS),
        ),
        Figure(
            "max_share",
            to_say("Largest share of {base} in {product}"),
            "",
            value("largest base share", "product", "base", times=_POINTS),
            absent=1.0,
            empty=1.0,
        ),
    ],
    "haulage": [
        Figure(
            "price",
            to_say("Haulage from {supplier} to {site}"),
            A_BOX,
            planned("harvest", "boxes", "supplier", "site"),
        )
    ],
    "lanes": [
        _detail("days", to_say("Days from {origin} to {destination}"), "days"),
        Figure(
            "price",
            to_say("Freight from {origin} to {destination}"),
            A_TONNE,
            planned("transfers", "tonnes", *_LANE, "item"),
        ),
    ],
    "lane_capacity": [
        Figure("tonnes", to_say("Capacity from {origin} to {destination}"), "t", capacity("lane", *_LANE))
    ],
    "transferred": [
        _total("tonnes", to_say("Cargo on the way from {origin} to {destination}"), "t", rates.AT_SEA),
        _detail("arrives", to_say("Arrival of the cargo that left {origin} for {destination} on {date}")),
    ],
    "site_stock_limits": [
        _floor(
            "min_tonnes",
            to_say("Minimum stock of {item} at {site}"),
            "t",
            value("minimum stock at a site", *_PLACE),
        ),
        Figure(
            "max_tonnes",
            to_say("Maximum stock of {item} at {site}"),
            "t",
            value("maximum stock at a site", *_PLACE),
        ),
    ],
    "family_limits": [
        Figure("max_boxes", to_say("Line for {family}"), "boxes", capacity("family line", "family", "site")),
        Figure(
            "tank_tonnes", to_say("Tanks for {family}"), "t", value("family tank", "family", "site", "period")
        ),
    ],
    "purchases": [
        _detail("price", to_say("Price to buy {item}"), A_TONNE, traded("bought", +1)),
        _total("min_tonnes", to_say("Deals to buy {item}"), "t", value("deal", *_PLACE)),
        _total("max_tonnes", to_say("{item} on offer"), "t", value("on offer", *_PLACE)),
    ],
    "sales": [
        _detail("price", to_say("Price that buyers pay for {item}"), A_TONNE, traded("sold", -1)),
        _total("max_tonnes", to_say("What buyers take of {item}"), "t", value("buyer", *_PLACE)),
        _total("firm_tonnes", to_say("Firm sales of {item}"), "t", value("firm sale", *_PLACE)),
    ],
    "movements": [_total("tonnes", to_say("{item} {kind} earlier in this period"), "t")],
    "sailings": [
        Figure(
            "tonnes",
            to_say("Ship from {origin} to {destination} on {date}"),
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
