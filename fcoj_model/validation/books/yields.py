"""The yield that the counts imply, beside the table's.

The juice gained over what was expected, count by count, is fitted to the juice made so far of early and of late fruit.
Fitting running totals lets late paperwork and miscounts cancel, so that only a lasting difference shows.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from fcoj_model.findings import Finding, doubt
from fcoj_model.language.messages import joined, say
from fcoj_model.schema.tables import LOT
from fcoj_model.validation.books.balance import Balances
from fcoj_model.validation.books.ledger import Ledger

_FEWEST = 8  # counts
_OFF, _APART = 0.07, 0.11  # of the juice made: for one kind of fruit, and between early and late
_MOST = 0.18  # no yield is further off, so it is rather fruit or juice that is in no log
_SCATTER = 0.15  # of the tonnes that the fit explains: what it may leave unexplained


def _kinds(ledger: Ledger) -> dict[str, pd.DataFrame]:
    """The picks of early and of late fruit, if there is enough of both to tell them apart."""
    picks, early = ledger.processed, ledger.ripe.groupby(LOT)["early"].mean()
    is_early = pd.MultiIndex.from_frame(picks[LOT]).isin(early.index[early > 0.5])
    if 0.1 < picks["boxes"][is_early].sum() / picks["boxes"].sum() < 0.9:
        return {say("early fruit"): picks[is_early], say("late fruit"): picks[~is_early]}
    return {say("fruit"): picks}


def _fit(gained: np.ndarray, causes: list[np.ndarray]) -> tuple[np.ndarray, np.ndarray, float]:
    """Each cause's rate and its standard error, and the scatter that is left."""
    terms = np.column_stack([*causes, np.ones(len(gained))])
    inverse = np.linalg.pinv(terms)
    rates = inverse @ gained
    scatter = float(np.sqrt(((gained - terms @ rates) ** 2).sum() / (len(gained) - terms.shape[1])))
    return rates[:-1], scatter * np.linalg.norm(inverse, axis=1)[:-1], scatter


def _table(ledger: Ledger) -> str:
    own = ledger.in_full.get("lot_yields")
    keys, picks = [*LOT, "period"], ledger.processed
    covered = 0 if own is None else picks.merge(own[keys].drop_duplicates())["boxes"].sum()
    return "lot_yields" if covered > picks["boxes"].sum() / 2 else "yields"


def odd_yields(balances: Balances) -> Iterator[Finding]:
    ledger = balances.ledger
    days = balances.count_days[:-1]  # the newest count's tickets may not all be in
    if len(days) < _FEWEST or "shipped" not in ledger.tables or ledger.processed["boxes"].sum() <= 0:
        return

    def so_far(flow: np.ndarray) -> np.ndarray:
        return np.concatenate([[0], np.cumsum(flow)])[days]

    kinds = _kinds(ledger)
    bounds = [ledger.made_from(picks) for picks in kinds.values()]
    made = [so_far((least + most) / 2) for least, most in bounds]
    gained = np.cumsum([0, *(step.difference for step in balances.steps[:-1])])
    rates, errors, scatter = _fit(gained, made)
    tonnes = np.array([each[-1] - each[0] for each in made])
    # The log does not say which base was made, so any of their yields may be the true one.
    spread = np.array([(most - least).sum() / (most + least).sum() for least, most in bounds])
    beyond = np.sign(rates) * (abs(rates) - spread).clip(0)
    off = (abs(beyond) > _OFF) & (abs(rates) > 4 * errors)
    apart = np.ptp(beyond) > max(_APART, 3 * errors.sum())
    stake = float(abs(rates * tonnes).sum())
    if (
        not (off.any() or apart)
        or abs(rates).max() > _MOST
        or scatter > _SCATTER * stake
        or stake < 5 * ledger.trifle
    ):
        return
    # A log of shipments that is wrong, or one lot of juice that came or went unlogged, may fit as well.
    rivals = [so_far(ledger.logged["shipped"]), *(np.arange(len(days)) > at for at in range(len(days) - 1))]
    if min(_fit(gained, [rival])[2] for rival in rivals) < scatter:
        return
    sentences = []
    for (kind, picks), rate, (least, most) in zip(kinds.items(), rates, bounds, strict=True):
        given = picks["boxes"].sum() / ((least + most).sum() / 2)
        sentences.append(
            say(
                "The counts imply that {fruit} has taken {implied} boxes a tonne, where the table "
                "gives {given}.",
                fruit=kind,
                implied=given / (1 + rate),
                given=given,
            )
        )
    cure = say(
        "The difference has lasted since {day}. Check the yields of each base, and that "
        "harvested holds all the fruit that was processed and no other.",
        day=ledger.date_of(days[0]),
    )
    place = ledger.place(_table(ledger), column="boxes_per_tonne")
    yield doubt("yield", joined(" ", [*sentences, cure]), stake=stake, **place)
