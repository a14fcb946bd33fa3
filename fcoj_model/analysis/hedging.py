"""Solving a hedge, and the forecast's own buying beside it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from fcoj_model.analysis.buying import FRUIT, Buying
from fcoj_model.analysis.outlooks import Outlook
from fcoj_model.errors import Infeasible
from fcoj_model.language.messages import Text, at_site, listed, say
from fcoj_model.model import hedging
from fcoj_model.model.hedging import Aversion, Copy
from fcoj_model.model.highs import NoFeasiblePlan
from fcoj_model.model.stages import goal_stage
from fcoj_model.schema.limits import subject_of
from fcoj_model.schema.noise import KILOGRAM


@dataclass(frozen=True)
class Policy:
    """Some buying, and the plan that follows from it in each outlook."""

    decided: np.ndarray
    plans: list[np.ndarray]
    costs: np.ndarray
    not_kept: np.ndarray  # tonnes of concentrate by which each outlook has to buy otherwise


def subjects(decisions: pd.DataFrame) -> Text:
    """Some rows of `Buying.decisions`, for a sentence."""
    names: list[str] = []
    for (kind, supplier, fruit, item, site), rows in decisions.groupby(
        ["kind", "supplier", "fruit", "item", "site"], sort=False
    ):
        what = subject_of([supplier, fruit]) if kind == FRUIT else at_site(item, site)
        what = say("sales of {item}", item=what) if kind == "sold" else what
        names.append(say("{what} (in {periods})", what=what, periods=listed(rows["period"], 3)))
    return listed(names, 4)


@dataclass(frozen=True)
class Hedging:
    outlooks: Sequence[Outlook]
    chances: np.ndarray
    unchanged: Outlook | None  # None if it has no plan
    buying: Buying
    aversion: Aversion

    @property
    def seconds(self) -> float:
        return self.outlooks[0].season.settings.time_limit

    @cached_property
    def copies(self) -> list[Copy]:
        return [
            Copy(each.first.within(each.program), chance, self.buying.matrix(each), each.first.solution.x)
            for each, chance in zip(self.outlooks, self.chances, strict=True)
        ]

    def objective(self, policy: Policy) -> float:
        return self.aversion.of(policy.costs, self.chances)

    def _policy(self, decided: np.ndarray, plans: list[np.ndarray]) -> Policy:
        pairs = list(zip(self.copies, plans, strict=True))
        strayed = np.array([self.buying.weights @ np.abs(copy.decisions @ x - decided) for copy, x in pairs])
        costs = np.array([copy.cost(x) for copy, x in pairs])
        return Policy(decided, plans, costs, np.where(strayed >= KILOGRAM, strayed, 0.0))

    @cached_property
    def forecast(self) -> Policy | None:
        """The buying of the unchanged season's plan, kept as nearly as each outlook can."""
        if not (plan := self.unchanged):
            return None
        decided = self.buying.matrix(plan) @ goal_stage(plan.program, plan.first, plan.season.settings)
        return self._policy(
            decided,
            [hedging.nearest(copy, decided, self.buying.weights, self.seconds) for copy in self.copies],
        )

    def _no_buying_suits_all(self) -> Infeasible:
        blamed, gaps = hedging.at_odds(self.copies, self.buying.weights, self.seconds)
        return Infeasible(
            say(
                "No buying suits the outlooks {names} at once, although each has a plan alone. They are {tonnes} t "
                "apart on {subjects}. Take an earlier date, leave an outlook out, or give shortage a price.",
                names=listed(f"'{self.outlooks[at].name}'" for at in blamed),
                tonnes=gaps.sum(),
                subjects=subjects(self.buying.decisions[gaps >= gaps.max() / 1000]),
            )
        )

    @cached_property
    def hedge(self) -> Policy:
        try:
            plans = hedging.hedged(self.copies, self.aversion, self.seconds)
        except NoFeasiblePlan:
            raise self._no_buying_suits_all() from None
        found = self._policy(self.copies[0].decisions @ plans[0], plans)
        if not (forecast := self.forecast) or forecast.not_kept.any():
            return found
        # Where the forecast's buying is as good, nobody should be asked to buy otherwise.
        noise = 1e-9 * np.abs(self.copies[0].program.cost) @ plans[0]
        return forecast if self.objective(forecast) <= self.objective(found) + noise else found
