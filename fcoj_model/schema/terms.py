"""How a variable is declared, and how a limit picks variables by their keys."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from fcoj_model.schema.program import TONNES, Unit
from fcoj_model.schema.season import Index, Season, index_of, rows

Weight = str | Callable[[Any], float] | None  # a column of the variable's index, or a function of its row


@dataclass(frozen=True)
class Variable:
    """One for each row of `over`, never negative. It is held at 0 where that frame's `closed` is true."""

    name: str
    over: Index
    unit: Unit = TONNES


class Family:
    """The Pyomo variables of one declaration. Called with some of its keys, it picks those that match."""

    def __init__(self, terms: "Terms", index: pd.DataFrame, variables: list[Any]) -> None:
        self.terms, self.index, self.variables = terms, index, variables
        self._groups: dict[tuple[str, ...], dict[tuple, list[int]]] = {}
        self._columns: dict[str, list[Any]] = {}

    def column(self, name: str) -> list[Any]:
        if name not in self._columns:
            self._columns[name] = self.index[name].tolist()
        return self._columns[name]

    @cached_property
    def rows(self) -> list[Any]:
        return rows(self.index)

    def __call__(self, **keys: Any) -> "Selection":
        if not keys:
            return Selection(self, list(range(len(self.variables))))
        if (names := tuple(keys)) not in self._groups:
            self._groups[names] = defaultdict(list)
            for at, key in enumerate(zip(*map(self.column, names), strict=True)):
                self._groups[names][key].append(at)
        return Selection(self, self._groups[names].get(tuple(keys.values()), []))


class Selection:
    """False if no variable matched."""

    __slots__ = ("at", "family")

    def __init__(self, family: Family, at: list[int]) -> None:
        self.family, self.at = family, at

    def __bool__(self) -> bool:
        return bool(self.at)

    def sum(self, weight: Weight = None) -> Any:
        """Σ weight × variable. Of no variable it is still an expression, so the limit can be named and bent."""
        family, at = self.family, self.at
        variables = [family.variables[i] for i in at]
        if weight is None:
            return variables[0] if len(at) == 1 else family.terms.total(variables)
        if isinstance(weight, str):
            return family.terms.weighted(map(family.column(weight).__getitem__, at), variables)
        return family.terms.weighted((weight(family.rows[i]) for i in at), variables)

    def sum_if_any(self, weight: Weight = None) -> Any:
        """For a term that most seasons lack: there it is 0, and leaves the matrix as it is."""
        return self.sum(weight) if self.at else 0


class Terms:
    """A season's Pyomo model. `m.harvest(supplier="Farm", period="Jul").sum()` is a sum of its variables."""

    def __init__(self, season: Season, variables: Iterable[Variable]) -> None:
        # Here, so that commands which only read the topics' tables do not wait for Pyomo.
        import pyomo.core as pyo
        from pyomo.core.expr import LinearExpression, MonomialTermExpression

        self._linear, self._monomial = LinearExpression, MonomialTermExpression
        self.season, self.model = season, pyo.ConcreteModel()
        self.families: dict[str, Family] = {}
        for variable in variables:
            index = index_of(variable.over, season)
            # Indexed by position: Pyomo takes longer to check a tuple index than to build the rest.
            component = pyo.Var(pyo.RangeSet(len(index)), within=pyo.NonNegativeReals)
            self.model.add_component(variable.name, component)
            self.families[variable.name] = Family(self, index, list(component.values()))
        self.model.nothing = pyo.Var(bounds=(0, 0))  # stands in for an empty sum

    def __getattr__(self, name: str) -> Family:
        try:
            return vars(self)["families"][name]
        except KeyError:
            raise AttributeError(f"No topic declares a variable '{name}'") from None

    def total(self, terms: list[Any]) -> Any:
        return self._linear(terms or [self.model.nothing])

    def weighted(self, weights: Iterable[float], variables: Iterable[Any]) -> Any:
        return self.total(list(map(self._monomial, zip(weights, variables, strict=True))))
