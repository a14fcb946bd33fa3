"""A simulated company that carries out plans in the season as it turned out.

All that it has done is one vector `x` over the columns of hindsight's own program. So the same rows judge both, and
the same objective prices both.
"""

from dataclasses import dataclass, field, replace
from datetime import date

import numpy as np
import pandas as pd

from fcoj_model.analysis.replay.aims import Aim, aimed
from fcoj_model.analysis.replay.position import Position
from fcoj_model.analysis.replay.trees import by_lot, period_of
from fcoj_model.errors import Unpublishable
from fcoj_model.model.highs import NoFeasiblePlan, minimise
from fcoj_model.schema.flows import Flow
from fcoj_model.schema.noise import SOLVER_ZERO
from fcoj_model.schema.program import Block, Program, Solved
from fcoj_model.schema.season import Season
from fcoj_model.schema.tables import LOT, PICK, Tables
from fcoj_model.topics import FLOWS, LIMITS
from fcoj_model.topics.blending.limits import BLENDS
from fcoj_model.topics.fruit.limits import PICKS

_STOCKS = ("closing", "shortage")
_PLACE = ["item", "site"]
_A_BOX = 1.0


@dataclass
class Orders:
    """A plan in force. With no tables, nothing is done."""

    made_on: date
    tables: Tables = field(default_factory=dict)
    behind: dict[str, pd.Series] = field(default_factory=dict)  # by variable: what had to wait

    def of(self, flow: Flow, period: str, keys: list[str]) -> pd.Series:
        rows = flow.own_rows(self.tables[str(flow.table)]) if self.tables else None
        return _sums(rows, period, keys, flow.quantity)

    def stock(self, period: str, column: str) -> pd.Series:
        return _sums(self.tables.get("stock"), period, _PLACE, column)


def _sums(rows: pd.DataFrame | None, period: str, keys: list[str], column: str) -> pd.Series:
    rows = pd.DataFrame(columns=[*keys, "period", column]) if rows is None else rows
    return rows[rows["period"] == period].fillna({"site": ""}).groupby(keys)[column].sum().astype(float)


def _in_period(block: Block, period: str) -> Block:
    if "period" not in block.index:
        return block
    chosen = (block.index["period"] == period).to_numpy()
    return Block(block.index[chosen], block.at[chosen], block.size)


class Company:
    def __init__(self, season: Season, program: Program) -> None:
        self.season, self.program, self.x = season, program, np.zeros(len(program.upper))
        self._bare: set[tuple[str, str]] = set()
        balances = [program.rows[name] for name in ("product_balance", "base_balance")]
        rows = pd.concat([block.index[[*_PLACE, "period"]].assign(row=block.at) for block in balances])
        closing, shortage = (program.columns[name] for name in _STOCKS)
        due = season.demand.rename(columns={"product": "item", "tonnes": "due"})
        ledger = closing.index[[*_PLACE, "period"]].assign(
            closing=closing.at, shortage=shortage.at, price=closing.index["shortage"]
        )
        ledger = ledger.merge(rows).merge(due, how="left").merge(season.opening[[*_PLACE, "backlog"]])
        self._ledger = ledger.assign(
            is_base=ledger["due"].isna(),
            due=ledger["due"].fillna(0.0),
            urgency=(ledger["price"] / ledger["price"].max()).fillna(1.0),
            shortage_before=ledger.groupby(_PLACE)["shortage"].shift(fill_value=-1),
        )

    def picked(self) -> pd.DataFrame:
        return (
            Solved(self.program, self.x)
            .table("harvest", "boxes")
            .groupby(PICK, as_index=False)["boxes"]
            .sum()
        )

    def _unsettled(self, period: str) -> tuple[pd.DataFrame, np.ndarray, np.ndarray]:
        """The period's ledger, each row's activity without its stocks, and the net stocks if it ended now."""
        ledger, x = self._ledger[self._ledger["period"] == period], self.x.copy()
        x[ledger[list(_STOCKS)].to_numpy()] = 0.0
        activity = self.program.matrix @ x
        return ledger, activity, (activity - self.program.bounds)[ledger["row"].to_numpy()]

    def position(self, day: date) -> Position:
        """What arrives in the running period is in the tanks, and so is what its customers will get at its end."""
        period = period_of(self.season, pd.Series([pd.Timestamp(day)]))[0]
        ledger, _, net = self._unsettled(period)
        before = ledger["shortage_before"].to_numpy()
        owed = np.where(ledger["is_base"], 0.0, np.where(before < 0, ledger["backlog"], self.x[before]))
        tanks = {"stock": net + ledger["due"].to_numpy() + owed, "owed": owed}
        done = Solved(self.program, self.x)
        return Position(
            {
                flow: done.table(flow.variable.name, flow.quantity)
                for flow in FLOWS
                if flow.variable and flow.log
            },
            set(self._bare),
            ledger[_PLACE].assign(
                **{name: np.where(abs(t) > SOLVER_ZERO, t, 0.0) for name, t in tanks.items()}
            ),
        )

    def carry_out(self, orders: Orders, first: date, last: date) -> None:
        """A period's orders are spread evenly over the days that it had left when they were made."""
        for period in self.season.periods.itertuples():
            start, end = period.start.date(), period.end.date()
            if (days := (min(last, end) - max(first, start)).days + 1) > 0:
                self._work(orders, period.period, days / ((end - max(orders.made_on, start)).days + 1))

    def _what_can_be_done(self, orders: Orders, period: str) -> tuple[Program, np.ndarray]:
        """The program of what may still be done in the period, and where its columns are in `x`.

        It has the limits that never bend: trees, capacities, specifications and balances. Promises may be broken.
        """
        whole, (ledger, activity, net) = self.program, self._unsettled(period)
        blocks = {name: _in_period(block, period) for name, block in whole.columns.items()}
        columns = np.sort(np.concatenate([block.at for block in blocks.values()]))
        rows = np.concatenate([_in_period(whole.rows[x.name], period).at for x in LIMITS if not x.bends])
        lower, upper = (whole.row_lower - activity)[rows], (whole.row_upper - activity)[rows]
        free = lower != upper  # rounding must not make it infeasible to do nothing
        most = whole.upper.copy()
        owed = ledger["shortage"].to_numpy()
        borrowed = orders.stock(period, "shortage").to_dict()
        allowed = [
            borrowed.get((row.item, row.site), 0.0) if row.is_base else np.inf for row in ledger.itertuples()
        ]
        most[owed] = np.maximum(np.minimum(most[owed], allowed), -net)
        part = Program(
            matrix=whole.matrix[:, columns][rows],
            row_lower=np.where(free, np.minimum(lower, 0), lower),
            row_upper=np.where(free, np.maximum(upper, 0), upper),
            upper=most[columns],
            objectives={},
            columns={name: replace(x, at=np.searchsorted(columns, x.at)) for name, x in blocks.items()},
            rows={},
        )
        return part, columns

    def _work(self, orders: Orders, period: str, share: float) -> None:
        """As near to the orders as can be: picks first, then the other flows, and last the recipes."""
        part, columns = self._what_can_be_done(orders, period)
        of = part.columns
        picks = share * orders.of(PICKS, period, [*LOT, "site"])
        moves = {
            flow.variable.name: share * orders.of(flow, period, list(flow.keys))
            for flow in FLOWS
            if flow.variable and flow is not PICKS
        }
        for name, behind in orders.behind.items():
            moves[name] = pd.concat([moves[name], behind]).groupby(behind.index.names).sum()
        # A site may keep its own customers waiting, to send the stock on later.
        kept_back = np.minimum(*(orders.stock(period, name) for name in _STOCKS))
        program = aimed(
            part,
            [
                Aim(of["harvest"], picks, 100.0, None),
                *(Aim(of[name], wanted, 1.0, None) for name, wanted in moves.items()),
                Aim(of["closing"], kept_back, 0.5, 0.0),
                Aim(of["harvest"], share * orders.of(PICKS, period, [*LOT, "site", "base"]), 0.1, 0.0),
                Aim(of["blend"], share * orders.of(BLENDS, period, [*BLENDS.keys, "base"]), 0.01, 0.0),
            ],
        )
        ledger, penalty = self._ledger[self._ledger["period"] == period], program.cost.copy()
        # Customers get what there is, and the dearest shortage is the last to be caused.
        penalty[np.searchsorted(columns, ledger["shortage"])] = 1e-3 * (1 + ledger["urgency"])
        try:
            done = minimise(program, penalty, self.season.settings.time_limit).x[: len(columns)]
        except NoFeasiblePlan:
            raise Unpublishable(
                f"The replay lost its stock of {period} to rounding. Check the inputs' units."
            ) from None
        self.x[ledger[list(_STOCKS)].to_numpy()] = 0.0
        self.x[columns] += done

        def missed(name: str, wanted: pd.Series) -> pd.Series:
            made = Solved(part, done).table(name, "made").groupby(wanted.index.names)["made"].sum().to_dict()
            return wanted - np.array([made.get(key, 0.0) for key in wanted.index])

        orders.behind = {
            name: late for name in moves if len(late := missed(name, moves[name]).loc[lambda t: t > 1e-4])
        }
        if lacking := {key[:2] for key, boxes in missed("harvest", picks).items() if boxes > _A_BOX}:
            lots = self.season.lots
            empty = lots[lots["boxes"] - by_lot(self.season, self.picked(), hung=True) < _A_BOX]
            self._bare |= {
                lot for lot in lacking if lot in set(zip(empty["supplier"], empty["fruit"], strict=True))
            }
