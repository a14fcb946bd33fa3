"""How much spot fruit and juice to buy before the next forecast."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from fcoj_model.analysis.buying import FRUIT, HELD_IN, Buying, held
from fcoj_model.analysis.common import Analysis, TakeSnapshot, publish
from fcoj_model.analysis.hedging import Hedging, subjects
from fcoj_model.analysis.outlooks import Outlook, read_outlooks, season_beside, season_of, solved_alone
from fcoj_model.analysis.scenario_file import UNCHANGED, Scenario
from fcoj_model.analysis.scenarios import Outcome, run_scenario
from fcoj_model.errors import Infeasible, UsageError
from fcoj_model.findings import doubts_in
from fcoj_model.inputs.snapshot import Snapshot
from fcoj_model.language.messages import joined, listed, restored, say, worded
from fcoj_model.model.hedging import Aversion, caps
from fcoj_model.overriding.applying import reminders, with_overrides
from fcoj_model.report.hedge_page import hedge_page
from fcoj_model.schema.figures import Figures
from fcoj_model.schema.season import Season
from fcoj_model.warehouse.home import Home
from fcoj_model.warehouse.records import RunRecord

Seasons = dict[str, tuple[Season, RunRecord]]  # by outlook


def seasons_of(home: Home, snapshot: Snapshot, scenarios: list[Scenario]) -> Seasons:
    """The unchanged one too. All are validated before any is solved."""
    unchanged = season_of(home, snapshot, Scenario(name=UNCHANGED))
    seasons = {UNCHANGED: unchanged}
    for each in scenarios:
        differs = each.changes or each.settings
        seasons[each.name] = season_beside(home, snapshot, each, unchanged[0]) if differs else unchanged
    return seasons


def hedging_of(seasons: Seasons, chances: dict[str, float], until: date, aversion: Aversion) -> Hedging:
    """Outlooks with the same tables are solved once."""
    season, record = seasons[UNCHANGED]
    solved: dict[str | None, Outlook] = {}
    for name in chances:
        if (inputs := seasons[name][1].plan_id) not in solved:
            solved[inputs] = solved_alone(name, seasons[name][0])
    outlooks = [replace(solved[seasons[name][1].plan_id], name=name) for name in chances]
    try:
        unchanged = solved.get(record.plan_id) or Outlook.of(UNCHANGED, season)
    except Infeasible:
        unchanged = None
    periods = season.periods["period"][season.periods["start"].dt.date < until].tolist()
    buying = Buying.among([unchanged, *outlooks] if unchanged else outlooks, periods)
    return Hedging(outlooks, np.array(list(chances.values())), unchanged, buying, aversion)


def _figures(it: Hedging) -> dict[str, float | None]:
    return {
        "objective": it.objective(it.hedge),
        "expected_cost": float(it.chances @ it.hedge.costs),
        "hindsight_cost": float(sum(copy.chance * copy.cost(copy.own) for copy in it.copies)),
        "forecast_cost": float(it.chances @ it.forecast.costs) if it.forecast else None,
        "forecast_objective": it.objective(it.forecast) if it.forecast else None,
    }


def _by_outlook(it: Hedging) -> pd.DataFrame:
    """Every plan behind a figure is audited."""
    rows = []
    for at, (outlook, copy) in enumerate(zip(it.outlooks, it.copies, strict=True)):
        plans = {"hindsight_": copy.own, "": it.hedge.plans[at]}
        row = {"outlook": outlook.name, "chance": copy.chance}
        if it.forecast:
            plans["forecast_"], row["not_kept"] = it.forecast.plans[at], it.forecast.not_kept[at]
        figures: dict[bytes, Figures] = {}  # two policies often come to the same plan
        for whose, x in plans.items():
            if x.tobytes() not in figures:
                figures[x.tobytes()] = outlook.audited(x).figures
            row[f"{whose}cost"] = copy.cost(x)
            row[f"{whose}product_shortage"] = figures[x.tobytes()].product_shortage
        rows.append(row)
    return pd.DataFrame(rows)


def _bought(it: Hedging) -> pd.DataFrame:
    decisions = it.buying.decisions
    table = decisions.assign(
        amount=it.buying.amounts(it.hedge.decided),
        forecast_amount=it.buying.amounts(it.forecast.decided) if it.forecast else np.nan,
        unit=np.where(decisions["kind"] == FRUIT, "boxes", "t"),
        as_concentrate=decisions["weight"] / decisions["size"],
    )
    table = table[(table["amount"] > 0) | (table["forecast_amount"] > 0)]
    return table.mask(table == "")


def _caps(it: Hedging) -> Iterator[str]:
    for outlook, capped in zip(it.outlooks, caps(it.copies, it.hedge.plans, it.seconds), strict=True):
        if capped.any():
            yield say(
                "The outlook '{name}' caps {subjects}, however unlikely it is. It can take no more, although another "
                "outlook would.",
                name=outlook.name,
                subjects=subjects(it.buying.decisions[capped]),
            )


def _warnings(it: Hedging, snapshot: Snapshot, record: RunRecord, what_if: Outcome) -> Iterator[str]:
    yield from (doubt.placed for doubt in doubts_in(record.findings)[:3])
    for each in snapshot.overrides or []:
        if each.bears and HELD_IN.intersection(each.tables):
            yield say(
                "The override '{name}' is in force, and may hold some of the buying. To decide that anew, revoke it "
                "({override}).",
                name=each.name,
                override=each.override_id,
            )
    if not it.forecast:
        yield say("The unchanged season has no plan, so there is no buying to compare the hedge with.")
    if relaxed := [f"'{each.name}'" for each in it.outlooks if each.first.bends.any()]:
        yield say(
            "The plans for {names} break limits, by as little as each can alone.", names=listed(relaxed)
        )
    if not what_if.get("plan_id"):
        lacking = say("There is no what-if to adopt, since the unchanged season cannot hold this buying.")
        yield joined(" ", [lacking, restored(what_if["message"], what_if["wording"])])
    elif what_if["status"] == "relaxed":
        yield say("The what-if breaks limits, and so may not keep all of this buying. Read its report first.")


def hedge(
    home: Home, take_snapshot: TakeSnapshot, file: Path, until: date, risk: float = 0.0, tail: float = 0.2
) -> Analysis:
    if not (0 <= risk < 1 and 0 < tail <= 1):
        raise UsageError(
            "Give the risk as a share from 0 to under 1, and the tail as a share above 0, up to 1."
        )
    listed_outlooks, snapshot = read_outlooks(file), with_overrides(home, take_snapshot())
    seasons = seasons_of(home, snapshot, [scenario for scenario, _ in listed_outlooks])
    chances = {scenario.name: chance for scenario, chance in listed_outlooks}
    try:
        it = hedging_of(seasons, chances, until, Aversion(float(risk), float(tail)))
        figures = _figures(it)
    except Infeasible as failure:
        raise Infeasible([*failure.findings, *reminders(snapshot.overrides or [])]) from None
    by_outlook = _by_outlook(it)
    notes = [worded(text) | {"kind": "cap"} for text in _caps(it)]

    season, record = seasons[UNCHANGED]
    holding = Scenario(name=f"Hedge until {until}", changes=held(season, it.buying, it.hedge.decided))
    what_if = run_scenario(home, snapshot, holding)
    notes += [worded(text) | {"kind": "warning"} for text in _warnings(it, snapshot, record, what_if)]

    answer: dict[str, Any] = vars(it.aversion) | figures | {"plan_id": what_if.get("plan_id")}
    parameters = answer | {
        "until": until.isoformat(),
        "periods": list(it.buying.periods),
        "unchanged": record.plan_id,
        "outlooks": [{"name": n, "chance": x, "inputs": seasons[n][1].plan_id} for n, x in chances.items()],
    }
    tables = {
        "hedge": pd.DataFrame([answer | {"until": until}]),
        "hedge_periods": season.periods[season.periods["period"].isin(it.buying.periods)],
        "hedge_buying": _bought(it),
        "hedge_outlooks": by_outlook,
        "hedge_notes": pd.DataFrame(notes),
    }
    return publish(home, "hedge", parameters, tables, partial(hedge_page, record), record.settings.reader)
