"""How a variable is declared, and how a limit picks variables by their keys."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import pandas as pd

from fcoj_model.schema.flows import Flow, stock_moves
from fcoj_model.schema.program import TONNES, Unit
from fcoj_model.schema.rows import ItemAtSite
from fcoj_model.schema.season import Index, Season, index_of

Expression: TypeAlias = Any  # Pyomo's, which has no types
Relation: TypeAlias = Any  # two expressions compared, or None where a limit has no row
EVERY = object()  # as a key's value, it says that the sum over that key is meant


@dataclass(frozen=True)
class Variable:
    """One for each row of `over`, never negative. It is held at 0 where that frame's `closed` is true.

    If the frame has `as_shortage`, each unit counts for so much in the total shortage that cost_slack may not raise.
    """

    name: str
    over: Index
    unit: Unit = TONNES


class Variables:
    """The Pyomo variables of one declaration. Called with some of its keys, it picks those that match."""

    def __init__(self, terms: "Terms", name: str, index: pd.DataFrame, variables: list[Any]) -> None:
        self.terms, self.name, self.index, self.variables = terms, name, index, variables
        self._names = frozenset(index.columns)
        self._groups: dict[tuple[str, ...], dict[tuple, list[int]]] = {}
        self._columns: dict[str, list[Any]] = {}

    def column(self, name: str) -> list[Any]:
        if name not in self._columns:
            if name not in self._names:
                raise TypeError(f"The variable {self.name} has no '{name}', only {list(self.index)}")
            self._columns[name] = self.index[name].tolist()
        return self._columns[name]

    def _grouped_by(self, names: tuple[str, ...]) -> dict[tuple, list[int]]:
        if names not in self._groups:
            columns, groups = [self.column(name) for name in names], defaultdict(list)
            if any(self.index[name].hasnans for name in names):
                raise ValueError(
                    f"The variable {self.name} has an empty cell in {names}, which nothing matches"
                )
            for at, key in enumerate(zip(*columns, strict=True)):
                groups[key].append(at)
            self._groups[names] = groups
        return self._groups[names]

    def __call__(self, **keys: Any) -> "Selection":
        if forgotten := (self.terms.limit_keys & self._names) - keys.keys():
            raise TypeError(
                f"The limit has a row for each {min(forgotten)}, but picks {self.name} without saying which. "
                f"Pass {min(forgotten)}=EVERY if their sum is meant."
            )
        keys = {name: value for name, value in keys.items() if value is not EVERY}
        if not keys:
            return Selection(self, list(range(len(self.variables))))
        if not (matches := self._grouped_by(tuple(keys)).get(tuple(keys.values()), [])):
            self.terms.refuse_unknown_names(keys)
        return Selection(self, matches)


@dataclass(slots=True)
class Selection:
    """False if no variable matched."""

    of: Variables
    at: list[int]

    def __bool__(self) -> bool:
        return bool(self.at)

    def column(self, name: str) -> list[Any]:
        """That column of the variable's index, for the variables picked."""
        cells = self.of.column(name)
        return [cells[at] for at in self.at]

    def weighted(self, weights: Iterable[float]) -> Expression:
        return self.of.terms.weighted(weights, (self.of.variables[at] for at in self.at))

    def sum(self, weight: str | None = None) -> Expression:
        """Σ weight × variable. Of no variable it is still an expression, so the limit can be named and bent."""
        if weight:
            return self.weighted(self.column(weight))
        variables = [self.of.variables[at] for at in self.at]
        return variables[0] if len(variables) == 1 else self.of.terms.total(variables)

    def sum_if_any(self, weight: str | None = None) -> Expression:
        """For a term that most seasons lack: there it is 0, and leaves the matrix as it is."""
        return self.sum(weight) if self.at else 0


class Terms:
    """A season's Pyomo model. `m.harvest(supplier="Farm", period="Jul").sum()` is a sum of its variables."""

    def __init__(self, season: Season, variables: Iterable[Variable], flows: Sequence[Flow]) -> None:
        # Here, so that commands which only read the topics' tables do not wait for Pyomo.
        import pyomo.core as pyo
        from pyomo.core.expr import LinearExpression, MonomialTermExpression

        self._linear, self._monomial = LinearExpression, MonomialTermExpression
        self.season, self.flows, self.model = season, flows, pyo.ConcreteModel()
        given = stock_moves((flow for flow in flows if not flow.variable), season.frames.__getitem__)
        self._given = given.groupby(["sign", "item", "site", "period"])["tonnes"].sum().to_dict()
        self.limit_keys: frozenset[str] = frozenset()  # of the limit that is being written
        sites, periods = set(season.sites["site"]), set(season.periods["period"])
        self._known = {"site": sites, "origin": sites, "destination": sites, "period": periods}
        self.variables: dict[str, Variables] = {}
        for variable in variables:
            index = index_of(variable.over, season)
            # Indexed by position: Pyomo takes longer to check a tuple index than to build the rest.
            component = pyo.Var(pyo.RangeSet(len(index)), within=pyo.NonNegativeReals)
            self.model.add_component(variable.name, component)
            self.variables[variable.name] = Variables(self, variable.name, index, list(component.values()))
        self.model.nothing = pyo.Var(bounds=(0, 0))  # stands in for an empty sum

    def __getattr__(self, name: str) -> Variables:
        try:
            return vars(self)["variables"][name]
        except KeyError:
            raise AttributeError(f"No topic declares a variable '{name}'") from None

    def given(self, sign: int, at: ItemAtSite) -> float:
        """The tonnes that enter (+1) or leave (−1) by the flows that no plan decides."""
        return self._given.get((sign, at.item, at.site, at.period), 0.0)

    def refuse_unknown_names(self, keys: dict[str, Any]) -> None:
        """A selection may be empty, but not because it asks for a site or period that the season lacks."""
        for key, name in keys.items():
            if key in self._known and name not in self._known[key]:
                raise ValueError(f"The season has no {key} {name!r}. Without `sites`, its one site is ''.")

    def total(self, terms: list[Any]) -> Expression:
        return self._linear(terms or [self.model.nothing])

    def weighted(self, weights: Iterable[float], variables: Iterable[Any]) -> Expression:
        return self.total(list(map(self._monomial, zip(weights, variables, strict=True))))
