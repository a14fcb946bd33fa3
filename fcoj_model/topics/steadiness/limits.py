"""How far a plan is from `previous_harvest`: as a cost, and as the objectives `frozen` and `change`.

Only a lot and period with a previous pick needs variables of its own. Anywhere else the change is the harvest itself.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import pandas as pd

from fcoj_model.language.messages import say
from fcoj_model.schema.costs import Category, Charge
from fcoj_model.schema.explaining import valued_as
from fcoj_model.schema.limits import Easing, limit
from fcoj_model.schema.program import BOXES, Program, Solution
from fcoj_model.schema.rows import Pick
from fcoj_model.schema.season import Season, derived
from fcoj_model.schema.tables import PICK
from fcoj_model.schema.terms import EVERY, Relation, Terms, Variable
from fcoj_model.schema.topic import InputEasings, MarginalValues

FRAMES = ("previous_harvest",)


@dataclass
class PreviousPick(Pick):
    site: str  # empty for all plants together
    boxes: float


def keeps_to_a_plan(season: Season) -> bool:
    return season.settings.keeps_to_last_plan and len(season.previous_harvest) > 0


def pick_keys(previous: pd.DataFrame) -> list[str]:
    """A change is counted by lot and period, and by plant too where the previous picks name theirs."""
    return [*PICK, "site"] if "site" in previous and previous["site"].fillna("").astype(bool).any() else PICK


@derived
def previous_picks(season: Season) -> pd.DataFrame:
    given = season.previous_harvest
    return given[given["to_come"] & (given["boxes"] > 0)] if keeps_to_a_plan(season) else given.head(0)


MORE = Variable("more", previous_picks, BOXES)
FEWER = Variable("fewer", previous_picks, BOXES)


@limit(over=previous_picks, keys=(*PICK, "site"), unit=BOXES, values=valued_as("previous harvest"))
def previous_pick(m: Terms, at: PreviousPick) -> Relation:
    """Σ harvest of a lot in a period − more + fewer = its previous boxes."""
    pick = {"supplier": at.supplier, "fruit": at.fruit, "period": at.period, "site": at.site or EVERY}
    return m.harvest(**pick).sum() - m.more(**pick).sum() + m.fewer(**pick).sum() == at.boxes / BOXES.size


def _changes(variable: str, season: Season, index: pd.DataFrame) -> pd.DataFrame:
    """The rows of the variable that are a change, box for box."""
    if not keeps_to_a_plan(season):
        return pd.DataFrame()
    if variable == "harvest":
        keys = pick_keys(season.previous_harvest)
        index = index[~index.set_index(keys).index.isin(previous_picks(season).set_index(keys).index)]
    return index.assign(rate=1.0)


def _priced_changes(variable: str, season: Season, index: pd.DataFrame) -> pd.DataFrame:
    price = season.settings.change_price
    return _changes(variable, season, index).assign(rate=price) if price else pd.DataFrame()


def _frozen_changes(variable: str, season: Season, index: pd.DataFrame) -> pd.DataFrame:
    if not season.settings.frozen_days:
        return pd.DataFrame()
    days_off = (season.periods["start"] - pd.Timestamp(season.plan_from)).dt.days.clip(lower=0)
    frozen = season.periods["period"][days_off < season.settings.frozen_days]
    return _changes(variable, season, index[index["period"].isin(frozen)])


def _on_every_change(to: Category | str, rates: Callable[..., pd.DataFrame]) -> tuple[Charge, ...]:
    return tuple(Charge(to, variable, partial(rates, variable)) for variable in ("harvest", "more", "fewer"))


PRICED = _on_every_change(Category("plan changes", "#8d6cab", paid=False), _priced_changes)
FROZEN = _on_every_change("frozen", _frozen_changes)
CHANGED = _on_every_change("change", _changes)


@MarginalValues
def price_of_change(season: Season, program: Program, cheapest: Solution) -> pd.DataFrame:
    if not (season.settings.change_price and "change" in program.objectives):
        return pd.DataFrame()
    boxes = program.objectives["change"] @ cheapest.x
    return pd.DataFrame([{"kind": "change price", "unit": "money/box", "cost_change": boxes}])


@InputEasings
def no_freeze(season: Season, program: Program) -> Iterator[Easing]:
    if "frozen" in program.objectives:
        wording = say(
            "being free to change the picks of the next {days} days", days=season.settings.frozen_days
        )
        yield Easing("frozen_days", "", wording, unfrozen=True)
