"""Why a plan is short or late, and which limits cost most, as the rows of `reasons`."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from fcoj_model.language.messages import Text, joined, listed, say, say_count, to_say, worded
from fcoj_model.model.bottlenecks import TRIED, Gain, Tried, late_columns
from fcoj_model.model.highs import Trial, cheapest_after
from fcoj_model.model.spells import Spell, no_sooner, out_of_reach, spells_of
from fcoj_model.model.stages import CostStage
from fcoj_model.schema.program import Program, Solution
from fcoj_model.schema.season import Season
from fcoj_model.schema.tables import Tables
from fcoj_model.topics import OUTPUTS

CAUSES = 3
_NO_LIMIT = to_say(
    "None of the limits tried reduces it. Check which bases are ripe by then, and its shortage price."
)
_NO_SHIP = to_say(
    "None of the limits tried reduces it. Check what the earlier ships can load, and its shortage price."
)
_ONLY_LATE = to_say("It could be served only by keeping customers waiting for a ship, and owing costs less.")
_CUTS_IT = to_say("{change:capital} would save {saving:money} and cut this by up to {tonnes} t.")
_CUTS_THE_TOTAL = {
    "shortage": to_say(
        "{change:capital} would save {saving:money} and cut the total shortage then, other items' first, by up to "
        "{tonnes} t."
    ),
    "late": to_say(
        "{change:capital} would save {saving:money} and cut the total lateness then, other items' first, by up to "
        "{tonnes} t."
    ),
}
_AT_A_HIGHER_COST = {
    "shortage": to_say("serving the shortages at a higher cost"),
    "late": to_say("being on time at a higher cost"),
}
Row = dict[str, Any]


def _of(gain: Gain) -> Row:
    return {"limit": gain.easing.limit, "subject": gain.easing.subject, "saving": gain.saving}


def _row(spell: Spell, *why: str, gain: Gain | None = None) -> Row:
    where = {"kind": spell.kind, "item": spell.item, "site": spell.site, "period": spell.periods[0]}
    return where | (_of(gain) if gain else {}) | worded(joined(" ", [spell.text, *why]))


@dataclass(frozen=True)
class _Choices:
    """Which spells the plan could have avoided."""

    season: Season
    program: Program
    cheapest: Solution
    stock: pd.DataFrame

    def _columns(self, kind: str) -> np.ndarray:
        return late_columns(self.program) if kind == "late" else self.program.columns["shortage"].at

    def _trial(self, **changes: Any) -> Trial:
        changed = [replace(self.program, **changes)]
        with cheapest_after(changed, self.program, self.cheapest, self.season.settings.time_limit) as trials:
            return trials()[0]

    def _no_worse(self, kinds: tuple[str, ...]) -> np.ndarray:
        upper = self.program.upper.copy()
        for kind in kinds:
            columns = self._columns(kind)
            tonnes = np.maximum(self.cheapest.x[columns], self.stock[kind].to_numpy(float))
            upper[columns[columns >= 0]] = tonnes[columns >= 0]
        return upper

    def servable(
        self, spells: list[Spell], held: tuple[str, ...] = ("shortage", "late")
    ) -> tuple[list[Spell], Trial]:
        """Of spells of one kind: those that could all be served while nothing that is `held` grows, and the
        cheapest plan that serves them."""
        if not spells:
            return [], Trial()
        owed, upper = self._columns(spells[0].kind), self._no_worse(held)
        every = np.arange(len(upper))

        def serving(some: list[Spell]) -> Trial:
            served = owed[[at for spell in some for at in spell.at]]
            return self._trial(upper=np.where(np.isin(every, served), 0.0, upper))

        if (all_served := serving(spells)).x is not None:
            return spells, all_served
        least = self._trial(upper=upper, objectives={"cost": np.isin(every, owed).astype(float)})
        if least.x is None:
            return [], least
        servable = [spell for spell in spells if least.x[owed[spell.at]].max() < 1e-6 * spell.tonnes]
        served = serving(servable) if servable else Trial()
        return (servable if served.x is not None else []), served


def _choice_row(spells: list[Spell], extra: float) -> Row:
    worst = max(spells, key=lambda spell: spell.tonnes)
    others = dict.fromkeys(spell.who for spell in spells if spell.who != worst.who)
    names, extra = listed(others), max(extra, 0.0)
    if worst.kind == "late":
        also = say_count("Also late is {names}.", "Also late are {names}.", len(others), names=names)
        why = say(
            "This is by choice: it could be on time, but being late costs less. Having all of it on time would add "
            "{cost:money}.",
            cost=extra,
        )
    else:
        also = say_count("So is {names}.", "So are {names}.", len(others), names=names)
        why = say(
            "This is by choice: it could be served, but owing costs less. Serving all of it would add {cost:money}.",
            cost=extra,
        )
    cure = say("Raise the shortage price, or leave it empty to forbid shortage.")
    return _row(worst, also if others else "", why, cure)


def _causes(gains: list[Gain], spell: Spell, at: np.ndarray) -> list[tuple[float, Gain]]:
    """The easings that reduce the like of the spell in these rows (an item each, by period), with the most in one
    period."""
    reliefs = [
        ((gain.less_late if spell.kind == "late" else gain.relief)[at].sum(axis=0), gain) for gain in gains
    ]
    found = [(relief.max(), gain) for relief, gain in reliefs if relief.sum() > 1e-6 * spell.tonnes + 1e-6]
    return sorted(found, key=lambda pair: -pair[0])


def _forced_rows(
    season: Season, spell: Spell, gains: list[Gain], stock_rows: int, only_late: bool
) -> Iterator[Row]:
    at, periods, is_late = np.array([spell.at]), len(season.periods), spell.kind == "late"
    causes, cuts = _causes(gains, spell, at)[:CAUSES], _CUTS_IT
    if is_late:
        plain = no_sooner(season, spell)
    elif only_late:
        plain = say(_ONLY_LATE)
    else:
        plain = out_of_reach(season, spell)
    if not causes and not plain:
        # An easing goes to the dearest shortage first, which hides that the same limit holds the others.
        all_items = np.arange(0, stock_rows, periods)[:, None] + at % periods
        causes = _causes(gains, spell, all_items)[:1]
        cuts = _CUTS_THE_TOTAL[spell.kind]
    for relief, gain in causes:
        yield _row(spell, say(cuts, change=gain.easing.wording, saving=gain.saving, tonnes=relief), gain=gain)
    if not causes:
        yield _row(spell, plain or say(_NO_SHIP if is_late else _NO_LIMIT))


def _saving(gain: Gain) -> Text:
    return say("{change:capital} would save {saving:money}.", change=gain.easing.wording, saving=gain.saving)


def reasons(
    season: Season, program: Program, first: CostStage, tables: Tables, easings_tried: Callable[[], Tried]
) -> pd.DataFrame:
    """For shortage and then lateness, a row for all that is by choice and one for each cause of each other spell.
    Then the bottlenecks."""
    stock = tables["stock"].fillna({"late": 0.0})
    choices = _Choices(season, first.within(program), first.solution, stock)
    by_choice: dict[str, list[Row]] = {}
    forced: dict[str, list[Spell]] = {}
    untried = []
    for kind, serving in _AT_A_HIGHER_COST.items():
        spells = list(spells_of(kind, tables))
        chosen, served = choices.servable(spells)
        untried += [say(serving)] * served.given_up
        extra = served.cost - float(program.cost @ first.solution.x) if chosen else 0.0
        by_choice[kind] = [_choice_row(chosen, extra)] if chosen else []
        forced[kind] = [spell for spell in spells if spell not in chosen]
    could_wait = forced["shortage"] if len(program.columns["late"].at) else []
    only_late, _ = choices.servable(could_wait, held=("shortage",))
    tried = easings_tried()  # only now, since they are still being solved beside those trials
    gains, untried = tried.gains, [easing.wording for easing in tried.given_up] + untried
    found = []
    for kind, spells in forced.items():
        found += by_choice[kind]
        for spell in spells:
            found += _forced_rows(season, spell, gains, len(stock), spell in only_late)
    found += [{"kind": "bottleneck", **_of(gain), **worded(_saving(gain))} for gain in gains[:TRIED]]
    if untried:
        message = say(
            "Not tried to the end, as too slow at this size: {changes}. A what-if can tell.",
            changes=listed(untried, 8),
        )
        found.append({"kind": "untried", **worded(message)})
    return pd.DataFrame(found, columns=OUTPUTS["reasons"].names)
