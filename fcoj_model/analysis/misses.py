"""What a what-if that has no plan misses, by how much, and what would do."""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from fcoj_model.language.formats import up_to_shown
from fcoj_model.language.messages import at_site, joined, say, say_count
from fcoj_model.model import relax
from fcoj_model.schema.program import Program, Solved
from fcoj_model.schema.rows import sentences
from fcoj_model.schema.season import Season
from fcoj_model.topics.network.limits import site_stock_minimum
from fcoj_model.topics.stock.limits import no_shortage, stock_minimum

_FOR_WANT_OF_JUICE = [limit.name for limit in (stock_minimum, site_stock_minimum, no_shortage)]
_TOLD = 3  # of each other kind of limit


def _lack(season: Season, item: str, site: str, rows: pd.DataFrame) -> str:
    """Stock carries over, so the largest gap is what it takes, from the first period that has any."""
    periods = season.periods["period"].tolist()
    first = min(rows["period"], key=periods.index)
    worst = rows.loc[rows["amount"].round(3).iloc[::-1].idxmax()]
    values = {"item": at_site(item, site), "tonnes": up_to_shown(worst["amount"]), "period": worst["period"]}
    if worst["limit"] == no_shortage.name:
        missed = say("{item} is {tonnes} t short in {period}, where no shortage is allowed.", **values)
    elif worst["period"] == periods[-1]:
        missed = say("You miss the carry-over of {item} by {tonnes} t.", **values)
    else:
        missed = say("You miss the minimum stock of {item} by {tonnes} t in {period}.", **values)
    due = season.demand[season.demand["period"].isin(periods[: periods.index(first) + 1])]
    due = due[(due["product"] == item) & ((due["site"] == site) | (not site))]
    if due["tonnes"].sum() >= values["tonnes"]:
        cure = say("Buy that much by {period}, or cut its deliveries until then by as much.", period=first)
    else:
        cure = say("Buy that much by {period}.", period=first)
    if worst["limit"] == no_shortage.name:
        return joined(" ", [missed, cure, say("Otherwise give its shortage a price.")])
    return joined(" ", [missed, cure, say("Otherwise lower that minimum.")])


def _without_borrowing(season: Season, program: Program) -> Program:
    """Base that may not be borrowed is not, so that what is missed is the stock or product that it was wanted for."""
    owed, upper = program.columns["shortage"], program.upper.copy()
    bases = set(season.bases["base"]) - set(season.opening["item"][season.opening["backlog"] > 0])
    upper[owed.at[(owed.index["item"].isin(bases) & owed.index["shortage"].isna()).to_numpy()]] = 0.0
    return replace(program, upper=upper)


def misses(season: Season, program: Program) -> Iterator[str]:
    """Of the plan that comes nearest: juice that lacks, the most first, and then each other limit with its own cure."""
    bent = relax.least_bent(season, _without_borrowing(season, program))
    table = relax.violations(season, Solved(program, bent.x), bent.bends)
    table["site"] = table["site"].astype("str").fillna("")
    table = table.sort_values("amount", ascending=False, kind="stable")
    lacks = table["limit"].isin(_FOR_WANT_OF_JUICE)
    for (item, site), rows in table[lacks].groupby(["item", "site"], sort=False):
        yield _lack(season, item, site, rows)
    for _, rows in table[~lacks].groupby("limit", sort=False):
        yield from sentences(rows[:_TOLD])
        if len(rows) > _TOLD:
            yield say_count(
                "One smaller change of that kind is needed too.",
                "{count} smaller changes of that kind are needed too.",
                len(rows) - _TOLD,
            )
    yield from (finding.text for finding in relax.advice(season, table))
