"""How a limit is declared. Conflicts, relaxing, marginal values and reasons all work from that."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, get_type_hints

import numpy as np
import pandas as pd

from fcoj_model.language.messages import Text, joined, listed, say
from fcoj_model.schema.program import Block, Program, Solution, Solved, Unit
from fcoj_model.schema.season import Index, Season
from fcoj_model.schema.tables import CONCENTRATE, family_name
from fcoj_model.schema.terms import Relation, Terms

_WHEN = ("period", "date", "moment")
Rule = Callable[[Terms, Any], Relation]  # its second argument, `at`, is a row of the limit's index


@dataclass(frozen=True)
class Cell:
    """The input that gives a limit's bound."""

    table: str
    column: str
    unit: str | None = None  # if it is not the limit's own: `day`
    rate: str | None = None  # then the index's column that says how many of the limit's units that is


@dataclass(frozen=True)
class Easing:
    """A small change of input that a planner could ask for, as a change to the program."""

    limit: str
    subject: str
    wording: Text  # a noun phrase: "one more processing day in Jul"
    bounds: Mapping[int, float] = field(default_factory=dict)  # row: how far its bound rises
    coefficients: Mapping[tuple[int, int], float] = field(default_factory=dict)  # (row, column): likewise
    costs: Mapping[int, float] = field(default_factory=dict)  # column: likewise
    unfrozen: bool = False  # it lifts `frozen_days`


@dataclass(frozen=True)
class LimitRows:
    """A limit's rows in one season's program."""

    limit: "Limit"
    season: Season
    program: Program

    @property
    def block(self) -> Block:
        return self.program.rows[self.limit.name]

    @property
    def rows(self) -> pd.DataFrame:
        """Its index, with each row's position in the program as `at`."""
        return self.block.index.assign(at=self.block.at)

    @property
    def cell_size(self) -> np.ndarray:
        """For each row, what one unit of the input cell is in the solver's unit."""
        rate = self.limit.cell and self.limit.cell.rate
        return (self.block.index[rate].to_numpy() if rate else np.ones(len(self.block.at))) / self.block.size


@dataclass(frozen=True)
class Bend:
    """One row that had to give."""

    of: LimitRows
    row: pd.Series  # of the limit's index
    at: int  # in the program
    by: float  # in the limit's unit
    plan: Solved


Bends = Callable[[Bend], Iterable[dict[str, Any]]]  # rows of `violations`
Easings = Callable[[LimitRows], Iterable[Easing]]
Values = Callable[[LimitRows, Solution], pd.DataFrame]  # rows of `marginal_values`


@dataclass(frozen=True)
class Limit:
    name: str
    rule: Rule
    row: type[Any]  # the dataclass that the rule takes its rows as
    over: Index  # it applies to each row of this frame
    keys: tuple[str, ...]  # the columns that tell those rows apart
    unit: Unit | None  # of its bound; None if that is always 0, as in a recipe
    cell: Cell | None  # None for a balance or a definition
    wording: str | None  # in a conflict, a message that may hold {whose}; None if there is no cell to change
    bends: Bends | None  # None if no plan may ever break it
    easings: Easings | None
    values: Values | None
    place: int

    def whose(self, row: Mapping[str, Any]) -> Text:
        """Its keys, but for those that say when."""
        return subject_of([row[key] for key in self.keys if key not in _WHEN])

    def described(self, *rows: Mapping[str, Any]) -> str:
        """Those rows of its index, for a sentence: "the tanks at Mill and Quay"."""
        whose = listed(dict.fromkeys(map(self.whose, rows)))
        return say(self.wording, whose=whose) if self.wording else self.name


def subject_of(names: Iterable[str | Iterable[str]]) -> Text:
    """`Farm / Pera`. It leaves out a nameless site, and the usual family unless that is all there is."""
    named = [each for name in names if (each := name if isinstance(name, str) else listed(name))]
    return joined(" / ", [name for name in named if name != CONCENTRATE] or map(family_name, named))


def limit(
    *,
    over: Index,
    keys: tuple[str, ...],
    unit: Unit | None,
    cell: Cell | None = None,
    wording: str | None = None,
    bends: Bends | None = None,
    easings: Easings | None = None,
    values: Values | None = None,
    place: int = 100,
) -> Callable[[Rule], Limit]:
    """`place` orders the matrix's rows. Among plans that tie, HiGHS chooses by that order, so the limits of
    format 1 keep their places, and a new limit takes the default.
    """

    def declare(rule: Rule) -> Limit:
        if (cell is None) != (wording is None) or (bends and not (cell and unit)):
            raise TypeError(f"{rule.__name__} needs a cell and a wording together, and with a unit to bend")
        row = get_type_hints(rule)["at"]
        return Limit(rule.__name__, rule, row, over, keys, unit, cell, wording, bends, easings, values, place)

    return declare
