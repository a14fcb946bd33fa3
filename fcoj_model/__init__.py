"""Harvest, production and blending plans for frozen concentrated orange juice. `__all__` is the public API."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from fcoj_model.errors import BadInput, FcojError, Infeasible
from fcoj_model.findings import Finding

if TYPE_CHECKING:
    from fcoj_model.api import Result, check, plan

__all__ = ["BadInput", "FcojError", "Finding", "Infeasible", "Result", "check", "plan"]


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that `fcoj --help` and DAG parsing do not wait for pandas and Pyomo.
    if name in __all__:
        return getattr(import_module("fcoj_model.api"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
