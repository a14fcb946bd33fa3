"""What a plan in force asks of the simulated company."""

from dataclasses import dataclass, field
from datetime import date

import pandas as pd

from fcoj_model.schema.flows import Flow
from fcoj_model.schema.noise import DUST
from fcoj_model.schema.season import Season
from fcoj_model.schema.tables import Tables

PLACE = ["item", "site"]


@dataclass
class Orders:
    """A plan, and the season as it was known to it. With neither, nothing is done."""

    made_on: date
    tables: Tables = field(default_factory=dict)
    season: Season | None = None
    behind: dict[str, pd.Series] = field(default_factory=dict)  # by variable: what had to wait
    loaded: dict[tuple[str, ...], float] = field(default_factory=dict)  # on ships, by lane and item

    def evenly(self, flow: Flow, period: str) -> pd.DataFrame:
        """The flow's rows that run through the period: all but voyages with a date."""
        if not self.tables:
            return pd.DataFrame(columns=[*{*flow.keys, "base", "site"}, flow.quantity])
        rows = flow.own_rows(self.tables[str(flow.table)])
        return rows[(rows["period"] == period) & (rows["date"].isna() if "date" in rows else True)]

    @property
    def voyages(self) -> pd.DataFrame:
        return self.tables["transfers"].dropna(subset="date")

    def stock(self, period: str, column: str) -> pd.Series:
        rows = self.tables.get("stock", pd.DataFrame(columns=[*PLACE, "period", column]))
        return sums(rows[rows["period"] == period], PLACE, column)

    def kept_back(self, period: str) -> pd.Series:
        """A site may end a period with customers waiting, to send its stock on later."""
        return self.stock(period, "closing").where(self.stock(period, "shortage") > DUST, 0.0)


def sums(rows: pd.DataFrame, keys: list[str], column: str) -> pd.Series:
    """Of a published table, with the model's name for the one site of a season without `sites`."""
    return rows.fillna({"site": ""}).groupby(keys)[column].sum().astype(float)
