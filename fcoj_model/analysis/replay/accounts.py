"""The one accounting: hindsight's objective, and a charge for what a broken promise would otherwise save.

So no policy costs less than hindsight, unless even hindsight must bend a limit. One that keeps every limit is among the
plans that hindsight chose from, and one that breaks a limit pays the least price at which that cannot gain.
"""

import numpy as np
import pandas as pd

from fcoj_model.analysis.replay.company import EVEN_RUNNING
from fcoj_model.analysis.replay.trees import by_lot
from fcoj_model.language.messages import to_say, wording_of
from fcoj_model.model.plan import cost_table
from fcoj_model.model.stages import CostStage
from fcoj_model.schema.noise import SOLVER_ZERO
from fcoj_model.schema.program import Program, Solved
from fcoj_model.schema.season import Season
from fcoj_model.schema.tables import LOT, Tables
from fcoj_model.topics import LIMITS

_LEAST_BREACH = 1e-3  # in the solver's units: a box, or a kilogram


def _unpicked_fruit(season: Season, harvest: pd.DataFrame) -> float:
    """What the commitment still owes, at the lots' highest prices, so that breaking it never saves."""
    lots = season.lots.join(season.availability.groupby(LOT)["price"].max(), on=LOT)
    left = (lots["boxes"] - by_lot(season, harvest, hung=True)).clip(lower=0)[lots["committed"]]
    stood_in = harvest["boxes"][harvest["spot"]].sum() if season.settings.commitment == "total" else 0.0
    owed = left.sum() - stood_in
    return float((left * lots["price"]).sum() * owed / left.sum()) if owed > 0.01 else 0.0


def _beyond(program: Program, x: np.ndarray) -> np.ndarray:
    """How far each row is broken, in the solver's units."""
    activity = program.matrix @ x
    beyond = np.maximum(program.row_lower - activity, activity - program.row_upper)
    return np.where(beyond > _LEAST_BREACH + SOLVER_ZERO * np.abs(program.bounds), beyond, 0.0)


def _really_broken(program: Program, x: np.ndarray, overflows: dict[int, float]) -> np.ndarray:
    """Without the breaches that follow only from taking each period to have run evenly."""
    beyond = _beyond(program, x)
    beyond[np.concatenate([program.rows[limit.name].at for limit in EVEN_RUNNING])] = 0.0
    for row, tonnes in overflows.items():
        beyond[row] = min(beyond[row], tonnes) if tonnes > _LEAST_BREACH else 0.0
    return beyond


def _at_marginal_values(
    done: Solved, hindsight: CostStage, broken: np.ndarray, paid: dict[tuple[str, str], float]
) -> dict[str, float]:
    """Each breach at hindsight's marginal value of that limit. By duality, breaking limits then never pays.

    `paid` is what has been charged already for the breaches of some limits.
    """
    values, beyond = np.abs(hindsight.solution.duals), _beyond(hindsight.within(done.program), done.x)
    uneven = np.minimum(_beyond(done.program, done.x) - broken, beyond)
    worth = values * (beyond - uneven)
    for limits, amount in paid.items():
        rows = np.concatenate([done.program.rows[name].at for name in limits])
        worth[rows] *= 1 - amount / worth[rows].sum() if worth[rows].sum() > amount else 0.0
    return {to_say("broken limits"): float(worth.sum()), to_say("uneven running"): float(values @ uneven)}


def _all_costs(
    season: Season, done: Solved, harvest: pd.DataFrame, hindsight: CostStage, broken: np.ndarray
) -> pd.DataFrame:
    owed = pd.concat([done.table(name, "tonnes") for name in ("shortage", "late")], ignore_index=True)
    forbidden = owed[owed["shortage"].isna()].assign(category="shortage")
    forbidden["amount"] = forbidden["tonnes"] * season.stock_costs["shortage"].fillna(0.0).max()
    unpicked = _unpicked_fruit(season, harvest)
    paid = {
        ("total_commitment", "lot_commitment"): unpicked,
        ("no_shortage", "no_lateness"): forbidden["amount"].sum(),
    }
    at_the_end = {to_say("unpicked fruit"): unpicked} | _at_marginal_values(done, hindsight, broken, paid)
    parts = [cost_table(season, done), forbidden[["period", "category", "amount"]]] + [
        pd.DataFrame({"period": season.periods["period"][-1:], "category": category, "amount": amount})
        for category, amount in at_the_end.items()
        if amount > 0
    ]
    return pd.concat(parts).groupby(["period", "category"], sort=False, as_index=False)["amount"].sum()


def _breaches(program: Program, beyond: np.ndarray) -> pd.DataFrame:
    found = []
    for limit in LIMITS:
        block = program.rows[limit.name]
        for at in np.flatnonzero(beyond[block.at]):
            row = block.index.iloc[at]
            found.append(
                {
                    "limit": (described := limit.described(row)),
                    "wording": wording_of(described),
                    "period": row.get("period"),
                    "amount": beyond[block.at[at]] * block.size,
                    "unit": limit.unit and limit.unit.name,
                }
            )
    return pd.DataFrame(found, columns=["limit", "period", "amount", "unit", "wording"])


def accounts(
    season: Season, program: Program, x: np.ndarray, hindsight: CostStage, overflows: dict[int, float]
) -> Tables:
    """One policy's rows of the replay's tables, in tonnes of concentrate. `overflows` is a simulated company's."""
    done = Solved(program, x)
    harvest = done.table("harvest", "boxes")
    closing, owed, late = (
        done.table(name, "stored").assign(tonnes=lambda rows: rows["stored"] * rows["as_concentrate"])
        for name in ("closing", "shortage", "late")
    )
    of_bases = owed["item"].isin(season.bases["base"])
    made = harvest["boxes"] / harvest["boxes_per_tonne"] * harvest["as_concentrate"]
    measures = {
        "boxes_picked": harvest.assign(tonnes=harvest["boxes"]),
        "tonnes_made": harvest.assign(tonnes=made),
        "closing": closing,
        "product_shortage": owed[~of_bases],
        "base_shortage": owed[of_bases],
    }
    periods = pd.DataFrame({name: rows.groupby("period")["tonnes"].sum() for name, rows in measures.items()})
    periods = periods.reindex(season.periods["period"]).fillna(0.0).round(6)
    broken = _really_broken(program, x, overflows)
    costs, breaches = _all_costs(season, done, harvest, hindsight, broken), _breaches(program, broken)
    totals = {
        "cost": costs["amount"].sum(),
        **periods[["boxes_picked", "tonnes_made"]].sum(),
        **periods[["product_shortage", "base_shortage"]].max(),
        "closing": periods["closing"].iloc[-1],
        "limits_broken": len(breaches),
        "product_late": round(late["tonnes"].sum(), 6) if season.settings.by_day else np.nan,
    }
    return {
        "replay": pd.DataFrame([totals]),
        "replay_costs": costs,
        "replay_periods": periods.reset_index(),
        "replay_breaches": breaches,
    }
