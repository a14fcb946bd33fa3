"""A simulated company that carries out plans in the season as it turned out.

All that it has done is one vector `x` over the columns of hindsight's own program. So the same rows judge both, and
the same objective prices both.
"""

from dataclasses import dataclass, replace
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from fcoj_model.analysis.replay.aims import Aim, aimed
from fcoj_model.analysis.replay.orders import PLACE, Orders, sums
from fcoj_model.analysis.replay.position import Position
from fcoj_model.analysis.replay.trees import by_lot
from fcoj_model.errors import Unpublishable
from fcoj_model.model.highs import NoFeasiblePlan, minimise
from fcoj_model.schema.noise import SOLVER_ZERO
from fcoj_model.schema.program import Block, Program, Solved
from fcoj_model.schema.rows import rows
from fcoj_model.schema.season import Season
from fcoj_model.schema.tables import LOT, PICK
from fcoj_model.topics import FLOWS, LIMITS
from fcoj_model.topics.blending.limits import BLENDS
from fcoj_model.topics.fruit.limits import PICKS
from fcoj_model.topics.schedule.work import lots_of
from fcoj_model.topics.voyages.levels import daily_stock, ships_do_not_wait

# These take a whole period to run evenly. A company that lives by the day has its own tanks to go by.
EVEN_RUNNING = (daily_stock, ships_do_not_wait)
_NEVER_BROKEN = [limit for limit in LIMITS if not limit.bends and limit not in EVEN_RUNNING]
EVEN_FLOWS = {flow.variable.name: flow for flow in FLOWS if flow.variable and flow is not PICKS}
_STOCKS = ("closing", "shortage")
_A_BOX = 1.0


@dataclass(frozen=True)
class Stretch:
    """Some days of one period. Arrays have a value for each item and site."""

    share: float  # of the period's orders
    picks: pd.DataFrame
    kept_back: pd.Series  # the stock that customers do not get
    # What the period's balance holds that is not there at the stretch's end.
    to_come: np.ndarray | float = 0.0
    most_owed: np.ndarray | float = np.inf  # to customers, then


def _in_period(block: Block, period: str) -> Block:
    if "period" not in block.index:
        return block
    chosen = (block.index["period"] == period).to_numpy()
    return Block(block.index[chosen], block.at[chosen], block.size)


class Company:
    """By periods: what arrives in one is there from its start, and its customers are served at its end."""

    def __init__(self, season: Season, program: Program) -> None:
        self.season, self.program, self.x = season, program, np.zeros(len(program.upper))
        self._bare: set[tuple[str, str]] = set()
        balances = [program.rows[name] for name in ("product_balance", "base_balance")]
        at = pd.concat([block.index[[*PLACE, "period"]].assign(row=block.at) for block in balances])
        closing, shortage = (program.columns[name] for name in _STOCKS)
        due = season.demand.rename(columns={"product": "item", "tonnes": "due"})
        ledger = closing.index[[*PLACE, "family", "period"]].assign(
            closing=closing.at, shortage=shortage.at, price=closing.index["shortage"]
        )
        ledger = ledger.merge(at).merge(due, how="left").merge(season.opening[[*PLACE, "backlog"]])
        self._ledger = ledger.assign(
            is_base=ledger["due"].isna(),
            due=ledger["due"].fillna(0.0),
            urgency=(ledger["price"] / ledger["price"].max()).fillna(1.0),
            shortage_before=ledger.groupby(PLACE)["shortage"].shift(fill_value=-1),
        )
        first = self._ledger_of(season.periods["period"].iloc[0])
        self._owed = np.where(first["is_base"], 0.0, first["backlog"])  # to customers, after the last stretch

    def _ledger_of(self, period: str) -> pd.DataFrame:
        return self._ledger[self._ledger["period"] == period]

    def picked(self) -> pd.DataFrame:
        picks = Solved(self.program, self.x).table("harvest", "boxes")
        return picks.groupby([*PICK, "site"], as_index=False)["boxes"].sum()

    def overflows(self) -> dict[int, float]:
        """For each of the program's rows about tanks on ships' days, the tonnes by which they really overflowed."""
        return {}

    def _unsettled(
        self, period: str, to_come: np.ndarray | float = 0.0
    ) -> tuple[pd.DataFrame, np.ndarray, np.ndarray]:
        """The period's ledger, each row's activity without its stocks, and the net stocks if it ended now."""
        ledger, x = self._ledger_of(period), self.x.copy()
        x[ledger[list(_STOCKS)].to_numpy()] = 0.0
        activity, balances = self.program.matrix @ x, ledger["row"].to_numpy()
        activity[balances] -= to_come
        return ledger, activity, (activity - self.program.bounds)[balances]

    def _tanks(self, period: Any, day: pd.Timestamp) -> pd.DataFrame:
        ledger, _, net = self._unsettled(period.period)
        before = ledger["shortage_before"].to_numpy()
        owed = np.where(ledger["is_base"], 0.0, np.where(before < 0, ledger["backlog"], self.x[before]))
        return ledger[PLACE].assign(stock=net + ledger["due"] + owed, owed=owed)

    def position(self, day: date) -> Position:
        today = pd.Timestamp(day)
        tanks = self._tanks(next(each for each in rows(self.season.periods) if each.end >= today), today)
        tonnes = tanks[["stock", "owed"]]
        tanks = tanks[PLACE].join(tonnes.where(tonnes.abs() > SOLVER_ZERO, 0.0))
        solved = Solved(self.program, self.x)
        done = {x: solved.table(x.variable.name, x.quantity) for x in FLOWS if x.variable and x.log}
        return Position(done, set(self._bare), tanks)

    def carry_out(self, orders: Orders, first: date, last: date) -> None:
        for period in rows(self.season.periods):
            begin, end = max(pd.Timestamp(first), period.start), min(pd.Timestamp(last), period.end)
            if begin <= end:
                self._run(orders, period, begin, end)
            if begin <= end == period.end:  # an offer lapses with its period
                orders.behind = {name: t for name, t in orders.behind.items() if not EVEN_FLOWS[name].gain}

    def _run(self, orders: Orders, period: Any, first: pd.Timestamp, last: pd.Timestamp) -> None:
        self._work(orders, period.period, self._stretch(orders, period, first, last))

    def _stretch(self, orders: Orders, period: Any, first: pd.Timestamp, last: pd.Timestamp) -> Stretch:
        """A period's orders are spread evenly over the days that it had left when they were made."""
        days_left = (period.end - max(pd.Timestamp(orders.made_on), period.start)).days + 1
        share, picks = ((last - first).days + 1) / days_left, orders.evenly(PICKS, period.period)
        return Stretch(share, picks.assign(boxes=share * picks["boxes"]), orders.kept_back(period.period))

    def _what_can_be_done(self, orders: Orders, period: str, stretch: Stretch) -> tuple[Program, np.ndarray]:
        """The program of what may still be done in the period, and where its columns are in `x`.

        It has the limits that never bend: trees, capacities, specifications and balances. Promises may be broken.
        """
        whole, (ledger, activity, net) = self.program, self._unsettled(period, stretch.to_come)
        blocks = {name: _in_period(block, period) for name, block in whole.columns.items()}
        columns = np.sort(np.concatenate([block.at for block in blocks.values()]))
        held = np.concatenate([_in_period(whole.rows[limit.name], period).at for limit in _NEVER_BROKEN])
        lower, upper = (whole.row_lower - activity)[held], (whole.row_upper - activity)[held]
        free = lower != upper  # rounding must not make it infeasible to do nothing
        most = whole.upper.copy()
        most[blocks["late"].at] = 0.0
        most[blocks["transfer"].at[blocks["transfer"].index["dated"].to_numpy(bool)]] = 0.0
        owed = ledger["shortage"].to_numpy()
        borrowed = orders.stock(period, "shortage").to_dict()
        may_borrow = [borrowed.get((row.item, row.site), 0.0) for row in rows(ledger)]
        allowed = np.where(ledger["is_base"], may_borrow, stretch.most_owed)
        most[owed] = np.maximum(np.minimum(most[owed], allowed), -net)
        part = Program(
            matrix=whole.matrix[:, columns][held],
            row_lower=np.where(free, np.minimum(lower, 0), lower),
            row_upper=np.where(free, np.maximum(upper, 0), upper),
            upper=most[columns],
            objectives={},
            columns={name: replace(x, at=np.searchsorted(columns, x.at)) for name, x in blocks.items()},
            rows={},
        )
        return part, columns

    def _work(self, orders: Orders, period: str, stretch: Stretch) -> None:
        """As near to the orders as can be: picks first, then the other flows, and last the recipes."""
        part, columns = self._what_can_be_done(orders, period, stretch)
        of = part.columns
        picks = sums(stretch.picks, [*LOT, "site"], "boxes")
        recipes = stretch.share * sums(orders.evenly(BLENDS, period), [*BLENDS.keys, "base"], "tonnes")
        moves = {
            name: stretch.share * sums(orders.evenly(flow, period), list(flow.keys), "tonnes")
            for name, flow in EVEN_FLOWS.items()
        }
        for name, behind in orders.behind.items():
            moves[name] = pd.concat([moves[name], behind]).groupby(behind.index.names).sum()
        program = aimed(
            part,
            [
                Aim(of["harvest"], picks, 100.0, None),
                *(Aim(of[name], wanted, 1.0, None) for name, wanted in moves.items()),
                Aim(of["closing"], stretch.kept_back, 0.5, 0.0),
                Aim(of["harvest"], sums(stretch.picks, [*LOT, "site", "base"], "boxes"), 0.1, 0.0),
                Aim(of["blend"], recipes, 0.01, 0.0),
            ],
        )
        ledger, penalty = self._ledger_of(period), program.cost.copy()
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
        self._owed = np.where(ledger["is_base"], 0.0, self.x[ledger["shortage"]])

        def missed(name: str, wanted: pd.Series) -> pd.Series:
            if wanted.empty:
                return wanted
            made = Solved(part, done).table(name, "made").groupby(wanted.index.names)["made"].sum().to_dict()
            return wanted - np.array([made.get(key, 0.0) for key in wanted.index])

        late = {name: missed(name, wanted) for name, wanted in moves.items()}
        orders.behind = {name: tonnes[tonnes > 1e-4] for name, tonnes in late.items() if any(tonnes > 1e-4)}
        if lacking := {key[:2] for key, boxes in missed("harvest", picks).items() if boxes > _A_BOX}:
            lots = self.season.lots
            empty = lots[lots["boxes"] - by_lot(self.season, self.picked(), hung=True) < _A_BOX]
            self._bare |= lacking & lots_of(empty)
