"""What a planner can say at the desk, and the what-if's change that each entry stands for."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

from fcoj_model.analysis.scenario_file import Change, Scenario
from fcoj_model.desk.choices import Choices, Option
from fcoj_model.desk.fields import DATE, NUMBER, Field, Filled, Wrong
from fcoj_model.language.messages import Text, at_site, joined, say, say_count, to_say

Values = Mapping[str, Any]
Said = tuple[Text, Change]  # the entry in words, and as a change


@dataclass(frozen=True)
class Kind:
    title: str
    fields: tuple[Field, ...]
    said: Callable[[Values, Choices], Said]
    offered: Callable[[Choices], bool] = lambda choices: True
    hint: str | None = None


def _where(*options: Option | None) -> dict[str, Any]:
    return {name: value for option in options if option for name, value in option.where.items()}


def _names(*options: Option | None) -> Text:
    return joined(" / ", [option.label for option in options if option])


def _span(first: object, last: object) -> Text:
    return joined("", [first]) if first == last else say("{first} to {last}", first=first, last=last)


def _days(values: Values) -> tuple[Text, str]:
    """In words, and as a what-if writes them."""
    first: date = values["first"]
    if (last := values["last"] or first) < first:
        raise Wrong("last", say("This is before the first day."))
    return _span(first, last), f"{first}..{last}"


def _periods(values: Values, choices: Choices, to_the_end: bool = False) -> tuple[Text, list[str]]:
    every = [option.label for option in choices.lists["period"].values()]
    first = every.index(values["first"].label)
    if_blank = len(every) - 1 if to_the_end else first
    last = every.index(values["last"].label) if values["last"] else if_blank
    if last < first:
        raise Wrong("last", say("This is before the first period."))
    return _span(every[first], every[last]), every[first : last + 1]


def _factor(values: Values) -> float:
    if not values["percent"]:
        raise Wrong("percent", say("Zero changes nothing. Write -10 for a tenth less."))
    return float(1 + values["percent"] / 100)


def _lots(values: Values, choices: Choices) -> dict[str, Any]:
    where = _where(values["supplier"], values["fruit"])
    if not any(where.items() <= lot.where.items() for lot in choices.lists["lot"].values()):
        raise Wrong("fruit", say("That supplier has no such fruit."))
    return where


def _stop(values: Values, _: Choices) -> Said:
    when, days = _days(values)
    plant = values["plant"].label if values["plant"] else say("The plant")
    change = Change(table="closed_days", where=_where(values["plant"]) | {"date": days}, add=True)
    return say("{plant} stops, {when}", plant=plant, when=when), change


def _no_picking(values: Values, choices: Choices) -> Said:
    where = _where(values["supplier"])
    if choices.by_day:
        when, days = _days(values)
        change = Change(table="no_picking", where=where | {"date": days}, add=True)
    else:
        when, periods = _periods(values, choices)
        change = Change(table="supplier_capacity", where=where | {"period": periods}, set={"boxes": "0"})
    return say("{supplier} cannot pick, {when}", supplier=values["supplier"].label, when=when), change


def _ban(values: Values, choices: Choices) -> Said:
    when, periods = _periods(values, choices)
    where = _where(values["lot"]) | {"period": periods}
    change = Change(table="firm_harvest", where=where, set={"min_boxes": "", "max_boxes": "0"})
    return say("No picking of {lot}, {when}", lot=values["lot"].label, when=when), change


def _fix(values: Values, choices: Choices) -> Said:
    lot, period, boxes = values["lot"], values["period"], values["boxes"]
    if boxes and (*lot.where.values(), period.label) not in choices.ripe:
        raise Wrong("period", say("That lot is not ripe then, or has nothing left."))
    bounds = dict.fromkeys(["min_boxes", "max_boxes"], f"{boxes:f}")
    words = say("{boxes} boxes of {lot} in {period}", boxes=boxes, lot=lot.label, period=period.label)
    return words, Change(table="firm_harvest", where=_where(lot, period), set=bounds)


def _crop(values: Values, choices: Choices) -> Said:
    factor, where = _factor(values), _lots(values, choices)
    whose = _names(values["supplier"], values["fruit"]) or say("all fruit")
    words = say("Crop of {what} {change:change_in_percent}", what=whose, change=factor - 1)
    return words, Change(table="harvest_forecast", where=where, scale={"boxes": factor})


def _price(values: Values, choices: Choices) -> Said:
    factor, (when, periods) = _factor(values), _periods(values, choices, to_the_end=True)
    whose = _names(values["supplier"], values["fruit"]) or say("all fruit")
    words = say(
        "Price of {what} {change:change_in_percent}, {when}", what=whose, change=factor - 1, when=when
    )
    where = _lots(values, choices) | {"period": periods}
    return words, Change(table="fruit_prices", where=where, scale={"price": factor})


def _demand(values: Values, choices: Choices) -> Said:
    factor, (when, periods) = _factor(values), _periods(values, choices, to_the_end=True)
    product, site = (values[name] and values[name].label for name in ("product", "site"))
    if not any(
        product in (None, due[0]) and due[1] in periods and site in (None, due[-1]) for due in choices.demand
    ):
        raise Wrong("first", say("Nothing is due there and then. To add demand, enter an order."))
    what = at_site(product or say("all products"), site)
    words = say(
        "Demand for {what} {change:change_in_percent}, {when}", what=what, change=factor - 1, when=when
    )
    where = _where(values["product"], values["site"]) | {"period": periods}
    return words, Change(table="demand", where=where, scale={"tonnes": factor})


def _order(values: Values, choices: Choices) -> Said:
    where = _where(values["product"], values["period"], values["site"])
    due, more = choices.demand.get(tuple(where.values())), values["tonnes"]
    if not more or (due or 0) + more < 0:
        raise Wrong(
            "tonnes", say("{tonnes} t are due then. Add to that, or take off no more.", tonnes=due or 0)
        )
    what = at_site(where["product"], where.get("site"))
    words = say("{tonnes:signed} t of {what} in {period}", tonnes=more, what=what, period=where["period"])
    return words, Change(table="demand", where=where, add=True, shift={"tonnes": more})


def _late(values: Values, _: Choices) -> Said:
    ship, days = values["ship"], values["days"]
    if not days.is_integer():
        raise Wrong("days", say("Give whole days."))
    words = say_count("{ship}: a day late", "{ship}: {count} days late", days, ship=ship.label)
    column = "date" if ship.table == "sailings" else "arrives"
    return words, Change(table=ship.table, where=ship.where, shift={column: days})


def _cancelled(values: Values, _: Choices) -> Said:
    change = Change(table="sailings", where=values["ship"].where, set={"tonnes": "0"})
    return say("{ship}: cancelled", ship=values["ship"].label), change


_ALL, _FROM, _TO = to_say("all"), to_say("From"), to_say("Up to and including")
_SUPPLIER = Field("supplier", to_say("Supplier"), "supplier")
_LOT = Field("lot", to_say("Lot"), "lot")
_PRODUCT = Field("product", to_say("Product"), "product")
_SITE = Field("site", to_say("Site"), "site")
_PERIOD = Field("period", to_say("Period"), "period")
_PERCENT = Field("percent", to_say("Change, %"), NUMBER, least=-100, most=1000)
_SHIP = Field("ship", to_say("Ship"), "ship")
_ANY_LOTS = (replace(_SUPPLIER, blank=_ALL), Field("fruit", to_say("Fruit"), "fruit", _ALL))
_DAYS = (Field("first", _FROM, DATE), Field("last", _TO, DATE, to_say("that day only")))
_PERIODS = (Field("first", _FROM, "period"), Field("last", _TO, "period", to_say("that period only")))
_ONWARDS = (Field("first", _FROM, "period"), Field("last", _TO, "period", to_say("the season's end")))
_CANNOT_PICK = to_say("A supplier cannot pick")

QUOTE = (_PRODUCT, Field("tonnes", to_say("Tonnes more"), NUMBER, least=0.001), _PERIOD, _SITE)
KINDS = {
    "stop": Kind(to_say("A plant stops"), (Field("plant", to_say("Plant"), "plant"), *_DAYS), _stop),
    "no-picking": Kind(_CANNOT_PICK, (_SUPPLIER, *_DAYS), _no_picking, lambda choices: choices.by_day),
    "no-delivery": Kind(
        _CANNOT_PICK, (_SUPPLIER, *_PERIODS), _no_picking, lambda choices: not choices.by_day
    ),
    "ban": Kind(to_say("Ban a pick"), (_LOT, *_PERIODS), _ban),
    "fix": Kind(
        to_say("Fix a pick"),
        (_LOT, _PERIOD, Field("boxes", to_say("Boxes"), NUMBER)),
        _fix,
        hint=to_say("The boxes that are still to be picked in that period."),
    ),
    "crop": Kind(
        to_say("A crop changes"),
        (*_ANY_LOTS, _PERCENT),
        _crop,
        hint=to_say("Of the whole season's crop, picked or not."),
    ),
    "price": Kind(to_say("A fruit price changes"), (*_ANY_LOTS, _PERCENT, *_ONWARDS), _price),
    "demand": Kind(
        to_say("Demand changes"),
        (replace(_PRODUCT, blank=_ALL), replace(_SITE, blank=_ALL), _PERCENT, *_ONWARDS),
        _demand,
    ),
    "order": Kind(
        to_say("An order comes or goes"),
        (_PRODUCT, _SITE, _PERIOD, Field("tonnes", to_say("Tonnes more"), NUMBER, least=-1e9)),
        _order,
        hint=to_say("Write a minus for an order that is cancelled."),
    ),
    "late": Kind(
        to_say("A ship is late"),
        (_SHIP, Field("days", to_say("Days late"), NUMBER, least=1, most=365)),
        _late,
        lambda choices: bool(choices.lists["ship"]),
    ),
    "cancelled": Kind(
        to_say("A ship is cancelled"),
        (replace(_SHIP, kind="sailing"),),
        _cancelled,
        lambda choices: bool(choices.lists["sailing"]),
    ),
}


def offered(choices: Choices) -> dict[str, Kind]:
    return {name: kind for name, kind in KINDS.items() if kind.offered(choices)}


def understood(entry: Filled, choices: Choices) -> Said | None:
    """None if it has errors, which it then holds."""
    kind = KINDS[entry.typed["kind"]]
    values = entry.read(kind.fields, choices)
    try:
        return None if entry.errors else kind.said(values, choices)
    except Wrong as wrong:
        entry.errors[wrong.field] = wrong.message
        return None


def what_if(said: Sequence[Said]) -> Scenario:
    """Late ships move last, the latest first. Or one could take the day of a ship that a later entry means."""
    changes = [change for _, change in said]
    late = [change for change in changes if change.table == "sailings" and change.shift]
    late.sort(key=lambda change: str(change.where["date"]), reverse=True)
    name = joined("; ", [words for words, _ in said])
    return Scenario(name=str(name), changes=[*(change for change in changes if change not in late), *late])
