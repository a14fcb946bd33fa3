"""The analyses, as functions of the public Python API."""

from collections.abc import Mapping
from datetime import date
from pathlib import Path
from typing import Any

import pandas as pd

from fcoj_model.analysis import compare as comparing
from fcoj_model.analysis import frontier as trade_off
from fcoj_model.analysis import hedge as hedging
from fcoj_model.analysis import quote as quoting
from fcoj_model.analysis import scenarios as what_ifs
from fcoj_model.analysis import stress as stressing
from fcoj_model.analysis.common import Analysis
from fcoj_model.analysis.replay import play
from fcoj_model.api import as_date, request_for
from fcoj_model.errors import UsageError
from fcoj_model.inputs.request import Source
from fcoj_model.model.simulation import Errors
from fcoj_model.warehouse import catalog
from fcoj_model.warehouse.home import Home
from fcoj_model.warehouse.result import read_table


def frontier(
    source: Source,
    *,
    season: str | None = None,
    as_of: date | str | None = None,
    settings: Mapping[str, Any] | None = None,
    home: str | Path | None = None,
) -> Analysis:
    """Extra cost against ratio deviation, from the cheapest plan to the best-centred one."""
    request = request_for(source, season, as_of, settings)
    return trade_off.frontier(Home.at(home), request.snapshot)


def hedge(
    source: Source,
    file: str | Path,
    *,
    until: date | str,
    risk: float = 0.0,
    tail: float = 0.2,
    season: str | None = None,
    as_of: date | str | None = None,
    settings: Mapping[str, Any] | None = None,
    home: str | Path | None = None,
) -> Analysis:
    """What to buy in the periods that begin before `until`, given the what-ifs of `file` and their chances.

    `risk` is the weight of the dearest `tail` of the chances, beside the mean cost.
    In `parameters`, `plan_id` names the what-if that holds this buying.
    """
    request, day = request_for(source, season, as_of, settings), as_date(until)
    if day is None:
        raise UsageError("Give `until`, the day on which the outcome will be known, as 2025-09-10.")
    return hedging.hedge(Home.at(home), request.snapshot, Path(file), day, risk, tail)


def quote(
    source: Source,
    product: str,
    tonnes: float,
    *,
    period: str,
    site: str | None = None,
    season: str | None = None,
    as_of: date | str | None = None,
    settings: Mapping[str, Any] | None = None,
    home: str | Path | None = None,
) -> Analysis:
    """What it would cost to promise that much more, with no product shorter or later anywhere.

    In `parameters`, `cost_per_tonne` is None if it cannot be done, and `most_tonnes` if there is no limit.
    """
    request = request_for(source, season, as_of, settings)
    return quoting.quote(Home.at(home), request.snapshot, product, tonnes, period, site)


def scenarios(
    source: Source,
    file: str | Path,
    *,
    season: str | None = None,
    as_of: date | str | None = None,
    settings: Mapping[str, Any] | None = None,
    jobs: int = 1,
    home: str | Path | None = None,
) -> Analysis:
    """Plan each what-if of `file`. With `jobs` above 1, call it under `if __name__ == "__main__":`."""
    request = request_for(source, season, as_of, settings)
    return what_ifs.scenarios(Home.at(home), request.snapshot, Path(file), jobs)


def stress(
    plan: str = "current",
    *,
    draws: int = 2000,
    seed: int = 0,
    yield_error: float = 0.03,
    crop_error: float = 0.1,
    shared_error: float = 0.0,
    crop_bias: float = 0.0,
    home: str | Path | None = None,
) -> Analysis:
    """Simulate a published plan under errors in acidity, yield and crop size, and price more robustness.

    `crop_error` is each fruit's own. `shared_error` hits all fruit alike, and is centred on `crop_bias`.
    """
    errors = Errors(*map(float, (yield_error, crop_error, shared_error, crop_bias)))
    return stressing.stress(Home.at(home), plan, draws, seed, errors)


def replay(
    source: Source,
    *,
    season: str | None = None,
    settings: Mapping[str, Any] | None = None,
    home: str | Path | None = None,
) -> Analysis:
    """Play a past season through: what the logs say was done, planning once, replanning weekly, and hindsight."""
    return play.replay(Home.at(home), request_for(source, season, None, settings))


def compare(before: str | None = None, after: str = "current", *, home: str | Path | None = None) -> Analysis:
    """Which inputs differ between two plans, and what that did. By default, this week against last."""
    return comparing.compare(Home.at(home), before, after)


def table(name: str, plan: str = "current", *, home: str | Path | None = None) -> pd.DataFrame:
    """A table of a published plan, such as `reasons` or `marginal_values`."""
    store = Home.at(home)
    return read_table(store.plans / catalog.find(store, plan).plan_id, name)
