"""Published plans as the pages read them."""

from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import pandas as pd

from fcoj_model.inputs import staging
from fcoj_model.inputs.snapshot import Snapshot
from fcoj_model.schema.tables import Table, Tables, empty_frame, has_sites, with_types
from fcoj_model.warehouse import history, parquet
from fcoj_model.warehouse.home import Home
from fcoj_model.warehouse.records import Manifest

# All that the two queries of `PlanFolder.shipping` rest on.
_FOR_SHIPPING = (
    *("periods", "stock", "sites", "families", "products", "bases"),
    *("lanes", "lane_capacity", "sailings", "transferred"),
)


@dataclass(frozen=True)
class PlanFolder:
    """`plan["stock"]` or `plan["inputs/demand"]`, each read when first wanted."""

    manifest: Manifest
    folder: Path
    _read: dict[str, pd.DataFrame] = field(default_factory=dict)

    @classmethod
    def of(cls, home: Home, manifest: Manifest) -> "PlanFolder":
        return cls(manifest, home.plans / manifest.plan_id)

    @classmethod
    def named(cls, home: Home, plan_id: str) -> "PlanFolder":
        return cls.of(home, history.manifest(home, plan_id))

    def __getitem__(self, name: str) -> pd.DataFrame:
        if name not in self._read:
            self._read[name] = parquet.read_frame(self.folder / f"{name}.parquet")
        return self._read[name]

    @property
    def site_key(self) -> list[str]:
        """The key that a season with sites adds to a table of stock, blends or picks."""
        return ["site"] if has_sites(self["tank_use"]) else []

    def in_concentrate(self, rows: pd.DataFrame, value: str, item: str = "item") -> pd.Series:
        """That column in tonnes of concentrate, the only tonnes that may be added up over families."""
        factors = self["items"].set_index("item")["as_concentrate"]
        return rows[value] * rows[item].map(factors).astype(float).fillna(1.0)

    @cached_property
    def shipping(self) -> Tables:
        """The season's `transfers` and `lane_capacity`, as sql/season gives them. No plan publishes those."""
        plan, tables = self.manifest, {name: self[f"inputs/{name}"] for name in _FOR_SHIPPING}
        given = {name: rows for name, rows in tables.items() if len(rows)}
        with staging.in_memory(Snapshot(plan.season, plan.as_of, plan.settings, given)) as staged:
            return {name: staged.frame(name) for name in ("transfers", "lane_capacity")}

    def was_given(self, table: str) -> bool:
        return (self.folder / "inputs" / f"{table}.parquet").exists()

    def in_source(self, table: str) -> pd.DataFrame | None:
        """An input table before any override. None if it was not given."""
        overridden = any(table in each.tables for each in self.manifest.overrides)
        name = f"{parquet.SOURCE if overridden else parquet.INPUTS}/{table}"
        return self[name] if (self.folder / f"{name}.parquet").exists() else None

    def as_input(self, table: Table, rows: pd.DataFrame) -> pd.DataFrame:
        """Rows that this plan hands on to another, as that one's input table."""
        shape = empty_frame(table)
        rows = rows.assign(_file=f"plan {self.manifest.plan_id}", _row=0)
        return with_types(rows.reindex(columns=shape.columns), shape.dtypes)

    def by_period(self, rows: pd.DataFrame, column: str, value: str) -> pd.DataFrame:
        """Sums of `value`: a row for each period, and a column for each name in `column`, as first met."""
        sums = rows.groupby(["period", column])[value].sum().unstack()
        return sums.reindex(index=self["periods"]["period"], columns=rows[column].unique()).fillna(0.0)
