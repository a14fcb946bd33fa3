"""The usual ways in which a limit bends, is eased and is valued, to name in its declaration."""

import math
from collections.abc import Callable, Iterator, Mapping
from string import Formatter
from typing import Any

import pandas as pd

from fcoj_model.language.messages import Text, joined, say, worded
from fcoj_model.schema.limits import Bend, Bends, Easing, Easings, LimitRows, Values, subject_of
from fcoj_model.schema.program import Solution

STEP = 0.01  # what "a little more" is, as a share


def rounded_down(value: float) -> str:
    """Its digits, for a message to show `as_given`: rounded any further, a cure might not be enough."""
    return f"{math.floor(max(value, 0) * 100 + 1e-6) / 100:.2f}".rstrip("0").removesuffix(".")


def rounded_up(value: float) -> str:
    return rounded_down(math.ceil(value * 100 - 1e-6) / 100)


def _filled(message: str, known: Mapping[str, Any]) -> Text:
    """With only the values that it names, since they are stored with it."""
    return say(message, **{name: known[name] for _, name, _, _ in Formatter().parse(message) if name})


def violation(bend: Bend, message: str, given: float = math.nan, needed: float = math.nan) -> dict[str, Any]:
    """A row of `violations`, at the input cell of the row that bent."""
    limit, row = bend.of.limit, bend.row
    assert limit.cell and limit.unit
    return {
        **{key: row[key] for key in limit.keys},
        **{"limit": limit.name, "amount": bend.by, "unit": limit.unit.name, **worded(message)},
        **{"table": limit.cell.table, "file": row["_file"], "row": row["_row"], "column": limit.cell.column},
        **{"given": given, "needed": needed},
    }


def _cure(column: str, given: float, needed: float) -> Text:
    cell = {"column": column, "given": rounded_down(given)}
    if needed > given:
        return say(
            "Raise {column} from {given:as_given} to {needed:as_given}.", **cell, needed=rounded_up(needed)
        )
    return say(
        "Lower {column} from {given:as_given} to {needed:as_given}.", **cell, needed=rounded_down(needed)
    )


def by_changing_the_cell(says: str | Callable[[Bend], str]) -> Bends:
    """`says` what is wrong. As a message, it may hold {amount}, {whose} and the columns of the limit's index.

    If the bound is not the cell as given, the index has `given_<column>`, `share_left` if it was scaled, and
    `already_counted` if what is done came off it.
    """

    def bends(bend: Bend) -> Iterator[dict[str, Any]]:
        limit, program, row = bend.of.limit, bend.of.program, bend.row
        assert limit.cell
        column, rate = limit.cell.column, row[limit.cell.rate] if limit.cell.rate else 1.0
        given = row.get(f"given_{column}", row[column])
        allowed = row[column] + program.outwards[bend.at] * bend.by / rate
        needed = max(0.0, allowed / row.get("share_left", 1.0), allowed + row.get("already_counted", 0.0))
        names = {**row, "amount": bend.by, "whose": limit.whose(row)}
        what = _filled(says, names) if isinstance(says, str) else says(bend)
        yield violation(bend, joined(" ", [what, _cure(column, given, needed)]), given, needed)

    return bends


def by_giving_it_a_price(says: str) -> Bends:
    """For a ban that an empty price makes. `says` may hold {whose}, {tonnes} and {period}."""

    def bends(bend: Bend) -> Iterator[dict[str, Any]]:
        whose = bend.of.limit.whose(bend.row)
        yield violation(bend, say(says, whose=whose, tonnes=bend.by, period=bend.row["period"]))

    return bends


def by_a_share(wording: str, *each: str) -> Easings:
    """1% further out, for all the rows that share the keys `each`. `wording` may hold {whose}."""

    def easings(built: LimitRows) -> Iterator[Easing]:
        program = built.program
        for names, rows in built.rows.groupby(list(each), sort=False):
            at, subject = rows["at"].to_numpy(), subject_of(names)
            steps = STEP * program.bounds[at] * program.outwards[at]
            bounds = dict(zip(at.tolist(), steps.tolist(), strict=True))
            yield Easing(built.limit.name, subject, say(wording, whose=subject), bounds)

    return easings


def by_one(wording: str) -> Easings:
    """One unit of the input cell further out, a row at a time. `wording` may hold the limit's keys."""

    def easings(built: LimitRows) -> Iterator[Easing]:
        limit, at = built.limit, built.block.at
        steps = built.cell_size * built.program.outwards[at]
        rows = built.block.index[list(limit.keys)].to_dict("records")
        for row, place, step in zip(rows, at, steps, strict=True):
            subject = " / ".join(filter(None, row.values()))
            yield Easing(limit.name, subject, _filled(wording, row), {int(place): step})

    return easings


def entries(built: LimitRows, variable: str, on: list[str]) -> pd.DataFrame:
    """The limit's rows (`at`) joined to the variable's columns (`column`) that share the keys `on`."""
    block = built.program.columns[variable]
    return built.rows.merge(block.index.assign(column=block.at), on=on, suffixes=("", "_of_column"))


def by_coefficients(
    built: LimitRows, subject: str, wording: Text, changed: pd.DataFrame, by: pd.Series
) -> Easing:
    """`changed` holds rows of `entries`, whose coefficients rise `by` so much."""
    places = zip(changed["at"].tolist(), changed["column"].tolist(), strict=True)
    return Easing(built.limit.name, subject, wording, {}, dict(zip(places, by.tolist(), strict=True)))


def valued_as(kind: str, summed_over: tuple[str, ...] = ()) -> Values:
    """Each row's dual, for one more unit of the input cell. `summed_over` are keys that the cell does not have."""

    def values(built: LimitRows, cheapest: Solution) -> pd.DataFrame:
        limit = built.limit
        assert limit.unit
        return built.block.index[[key for key in limit.keys if key not in summed_over]].assign(
            kind=kind,
            unit=(limit.cell and limit.cell.unit) or limit.unit.singular,
            cost_change=cheapest.duals[built.block.at] * built.cell_size,
        )

    return values
