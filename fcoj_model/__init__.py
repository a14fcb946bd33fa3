"""Harvest, production and blending plans for frozen concentrated orange juice. `__all__` is the public API."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from fcoj_model.errors import BadInput, FcojError, Infeasible
from fcoj_model.findings import Finding

if TYPE_CHECKING:
    from fcoj_model.analysis.api import (
        Analysis,
        compare,
        frontier,
        hedge,
        quote,
        replay,
        scenarios,
        stress,
        table,
    )
    from fcoj_model.api import Result, check, plan
    from fcoj_model.operations.api import adopt, overrides, revoke

__all__ = [
    "Analysis",
    "BadInput",
    "FcojError",
    "Finding",
    "Infeasible",
    "Result",
    "adopt",
    "check",
    "compare",
    "frontier",
    "hedge",
    "overrides",
    "plan",
    "quote",
    "replay",
    "revoke",
    "scenarios",
    "stress",
    "table",
]


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that `fcoj --help` and DAG parsing do not wait for pandas and Pyomo.
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    module = "api" if name in ("Result", "check", "plan") else "analysis.api"
    if name in ("adopt", "overrides", "revoke"):
        module = "operations.api"
    return getattr(import_module(f"fcoj_model.{module}"), name)
