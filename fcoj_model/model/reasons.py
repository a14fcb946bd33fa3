"""Why a plan is short, and which limits cost most, as the rows of `reasons`."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import groupby
from typing import Any

import numpy as np
import pandas as pd

from fcoj_model.findings import amount, listed
from fcoj_model.model.bottlenecks import TRIED, Gain, Tried
from fcoj_model.model.highs import Trial, cheapest_after
from fcoj_model.model.stages import CostStage
from fcoj_model.schema.program import Program, Solution
from fcoj_model.schema.rows import rows
from fcoj_model.schema.season import Season
from fcoj_model.topics import OUTPUTS

CAUSES = 3
_NO_LIMIT = "None of the limits tried reduces it. Check which bases are ripe by then, and its shortage price."
Row = dict[str, Any]


@dataclass(frozen=True)
class Spell:
    """An item that is short at a site for some periods on end."""

    item: str
    site: str
    periods: tuple[str, ...]
    tonnes: float  # at worst
    at: list[int]  # its rows of the stock table

    @property
    def who(self) -> str:
        return f"{self.item} at {self.site}" if self.site else self.item

    def __str__(self) -> str:
        first, last = self.periods[0], self.periods[-1]
        when = f"in {first}, by" if first == last else f"from {first} to {last}, by up to"
        return f"{self.who} is short {when} {amount(self.tonnes)} t."

    def row(self, message: str, gain: Gain | None = None) -> Row:
        where = {"kind": "shortage", "item": self.item, "site": self.site, "period": self.periods[0]}
        return where | (_of(gain) if gain else {}) | {"message": message}


def _of(gain: Gain) -> Row:
    return {"limit": gain.easing.limit, "subject": gain.easing.subject, "saving": gain.saving}


def _spells(stock: pd.DataFrame) -> Iterator[Spell]:
    every = rows(stock.fillna({"site": ""}).assign(at=range(len(stock))))
    for (item, site, short), group in groupby(every, lambda row: (row.item, row.site, row.shortage > 0)):
        if short:
            periods, tonnes, at = zip(*((row.period, row.shortage, row.at) for row in group), strict=True)
            yield Spell(item, site, periods, max(tonnes), list(at))


def _by_choice(
    season: Season, program: Program, cheapest: Solution, stock: pd.DataFrame, spells: list[Spell]
) -> tuple[list[Spell], Trial]:
    """The spells that could all be served while no other shortage grows, and the cheapest plan that serves them."""
    owed = program.columns["shortage"].at
    upper = program.upper.copy()
    upper[owed] = np.maximum(cheapest.x[owed], stock["shortage"])

    def trial(**changes: Any) -> Trial:
        with cheapest_after(
            [replace(program, **changes)], program, cheapest, season.settings.time_limit
        ) as trials:
            return trials()[0]

    def serving(some: list[Spell]) -> Trial:
        served = owed[[at for spell in some for at in spell.at]]
        return trial(upper=np.where(np.isin(np.arange(len(upper)), served), 0.0, upper))

    if (all_served := serving(spells)).x is not None:
        return spells, all_served
    least = trial(upper=upper, objectives={"cost": np.isin(np.arange(len(upper)), owed).astype(float)})
    if least.x is None:
        return [], least
    servable = [spell for spell in spells if least.x[owed[spell.at]].max() < 1e-6 * spell.tonnes]
    served = serving(servable) if servable else Trial()
    return (servable if served.x is not None else []), served


def _choice_row(spells: list[Spell], extra: float) -> Row:
    worst = max(spells, key=lambda spell: spell.tonnes)
    others = dict.fromkeys(spell.who for spell in spells if spell.who != worst.who)
    also = f" So {'is' if len(others) == 1 else 'are'} {listed(others)}." if others else ""
    return worst.row(
        f"{worst}{also} This is by choice: it could be served, but owing costs less. Serving all of it would add "
        f"{amount(max(extra, 0.0))}. Raise the shortage price, or leave it empty to forbid shortage."
    )


def _nothing_ripe(season: Season, spell: Spell) -> str | None:
    plants = season.plants.merge(season.periods[["period", "start"]])
    so_far = plants[plants["start"] <= season.periods.set_index("period")["start"][spell.periods[-1]]]
    ripe = season.availability.merge(
        so_far.loc[so_far["max_days"] * so_far["boxes_per_day"] > 0, ["site", "period"]]
    )
    if spell.item in set(season.bases["base"]) and spell.item not in set(ripe["base"]):
        return "No fruit is ripe for it by then while the plant runs."
    return "No fruit is ripe by then while the plant runs." if ripe.empty else None


def _nothing_arrives(season: Season, spell: Spell) -> str | None:
    """For a site that does not blend, before anything that leaves from now on can reach it."""
    if season.sites.set_index("site")["blending"][spell.site]:
        return None
    moves, periods = season.transfers, season.periods["period"].tolist()
    reach = moves["arrives"][(moves["item"] == spell.item) & (moves["destination"] == spell.site)]
    if set(reach) & set(periods[: periods.index(spell.periods[-1]) + 1]):
        return None
    return "Nothing that leaves from now on reaches it by then."


def _causes(gains: list[Gain], at: np.ndarray, tonnes: float) -> list[tuple[float, Gain]]:
    """The easings that reduce the shortage in these rows (an item each, by period), with the most in one period."""
    reliefs = [(gain.relief[at].sum(axis=0), gain) for gain in gains]
    found = [(relief.max(), gain) for relief, gain in reliefs if relief.sum() > 1e-6 * tonnes + 1e-6]
    return sorted(found, key=lambda pair: -pair[0])


def _forced_rows(season: Season, spell: Spell, gains: list[Gain], stock_rows: int) -> Iterator[Row]:
    at, periods = np.array([spell.at]), len(season.periods)
    causes, what = _causes(gains, at, spell.tonnes)[:CAUSES], "this"
    out_of_reach = None if causes else _nothing_arrives(season, spell) or _nothing_ripe(season, spell)
    if not causes and not out_of_reach:
        # An easing goes to the dearest shortage first, which hides that the same limit holds the others.
        all_items = np.arange(0, stock_rows, periods)[:, None] + at % periods
        causes, what = (
            _causes(gains, all_items, spell.tonnes)[:1],
            "the total shortage then, other items' first,",
        )
    for relief, gain in causes:
        yield spell.row(f"{spell} {gain} and cut {what} by up to {amount(relief)} t.", gain)
    if not causes:
        yield spell.row(f"{spell} {out_of_reach or _NO_LIMIT}")


def reasons(
    season: Season,
    program: Program,
    first: CostStage,
    stock: pd.DataFrame,
    easings_tried: Callable[[], Tried],
) -> pd.DataFrame:
    """A row for each cause of each spell of shortage, one for all that are by choice, then the bottlenecks."""
    found, untried, spells = [], [], list(_spells(stock))
    chosen: list[Spell] = []
    if spells:
        chosen, served = _by_choice(season, first.within(program), first.solution, stock, spells)
        untried = ["serving the shortages at a higher cost"] * served.given_up
        if chosen:
            found.append(_choice_row(chosen, served.cost - float(program.cost @ first.solution.x)))
    tried = easings_tried()  # only now, since they are still being solved beside those trials
    gains, untried = tried.gains, [easing.wording for easing in tried.given_up] + untried
    for spell in spells:
        if spell not in chosen:
            found += _forced_rows(season, spell, gains, len(stock))
    found += [{"kind": "bottleneck", **_of(gain), "message": f"{gain}."} for gain in gains[:TRIED]]
    if untried:
        message = f"Not tried to the end, as too slow at this size: {listed(untried, 8)}. A what-if can tell."
        found.append({"kind": "untried", "message": message})
    return pd.DataFrame(found, columns=OUTPUTS["reasons"].names)
