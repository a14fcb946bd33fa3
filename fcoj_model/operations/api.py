"""Overrides, as functions of the public Python API."""

from pathlib import Path

import pandas as pd

from fcoj_model.inputs.request import Source
from fcoj_model.operations import adopting
from fcoj_model.operations.adopting import Replanning
from fcoj_model.overriding.store import Act
from fcoj_model.runtime.environment import login_name
from fcoj_model.warehouse.home import Home
from fcoj_model.warehouse.result import Result


def adopt(
    plan: str,
    *,
    why: str = "",
    by: str | None = None,
    source: Source | None = None,
    home: str | Path | None = None,
) -> Result:
    """Keep a what-if's changes as an override of its season, and plan again with it.

    `source` is needed only where the plan cannot name it: for DataFrames, or a URL with credentials.
    """
    return adopting.adopt(Home.at(home), plan, Act.now(by or login_name(), why), Replanning("api", source))[1]


def revoke(
    override: str,
    *,
    why: str = "",
    by: str | None = None,
    source: Source | None = None,
    home: str | Path | None = None,
) -> Result:
    """End an override, and plan again without it."""
    act = Act.now(by or login_name(), why)
    return adopting.revoke(Home.at(home), override, act, Replanning("api", source))[1]


def overrides(
    *, season: str | None = None, source: Source | None = None, home: str | Path | None = None
) -> pd.DataFrame:
    """Every override: who adopted it, when and why, and whether it still applies to the source."""
    rows = adopting.listing(Home.at(home), season, Replanning("api", source))
    return pd.DataFrame(rows, columns=adopting.LISTED)
