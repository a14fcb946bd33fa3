"""A topic: one part of the business, with all that the rest of fcoj needs to know of it."""

import pkgutil
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from importlib import import_module
from types import ModuleType
from typing import Any, TypeVar

import pandas as pd

from fcoj_model.findings import Finding
from fcoj_model.schema.limits import Easing
from fcoj_model.schema.program import Program, Solution, Solved
from fcoj_model.schema.season import Season
from fcoj_model.schema.tables import Tables

T = TypeVar("T")


@dataclass(frozen=True)
class Results:
    """Output tables from the plan and the cost stage's plan. They may hold more columns than are published."""

    tables: Callable[[Season, Solved, Solved], Tables]


@dataclass(frozen=True)
class Tidying:
    """Chooses, before its tables are made, among ways of writing one plan that the solver cannot tell apart."""

    tidied: Callable[[Season, Solved], Solved]


@dataclass(frozen=True)
class Headlines:
    """Some of a plan's `Figures`, from its tables and the cost stage's plan."""

    figures: Callable[[Season, Tables, Solved], dict[str, float | None]]


@dataclass(frozen=True)
class Explanation:
    """Output tables from the cost stage's duals."""

    tables: Callable[[Season, Program, Solution], Tables]


@dataclass(frozen=True)
class MarginalValues:
    """Rows of `marginal_values` for an input that is no limit's bound, such as a price or a yield."""

    values: Callable[[Season, Program, Solution], pd.DataFrame]


@dataclass(frozen=True)
class InputEasings:
    """Easings of such an input."""

    easings: Callable[[Season, Program], Iterable[Easing]]


@dataclass(frozen=True)
class Caution:
    """What a planner should know before using a plan, from its tables."""

    warnings: Callable[[Season, Tables], Iterable[Finding]]


@dataclass(frozen=True)
class BendAdvice:
    """What else to know about the rows of `violations`, whether the plan is relaxed or refused."""

    warnings: Callable[[Season, pd.DataFrame], Iterable[Finding]]


@dataclass(frozen=True)
class Topic:
    """Whatever its modules declare is found there, so that no list can lack it."""

    name: str
    modules: tuple[ModuleType, ...]
    has_section: bool  # of the report: section.py and section.html, which only the report imports

    @classmethod
    def at(cls, name: str) -> "Topic":
        """A module, or a package with all of its modules."""
        top = import_module(name)
        inner = [each.name for each in pkgutil.iter_modules(getattr(top, "__path__", []))]
        modules = [import_module(f"{name}.{each}") for each in inner if each != "section"]
        return cls(name.rpartition(".")[2], (top, *modules), "section" in inner)

    def declared(self, kind: type[T]) -> list[T]:
        """Those that its modules name, singly or in a tuple."""
        named = [value for module in self.modules for value in vars(module).values()]
        return [
            x for value in named for x in (value if type(value) is tuple else [value]) if isinstance(x, kind)
        ]

    def listed(self, name: str) -> list[Any]:
        """Its `INPUTS`, `OUTPUTS` or `FRAMES`."""
        return [each for module in self.modules for each in getattr(module, name, ())]
