"""Seasons with some tickets, sailings or overrides, and with ten times as many. Each gives how many it has."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from benchmarks import seasons, trade
from fcoj_model.overriding import store
from fcoj_model.schema.overrides import Edit
from fcoj_model.warehouse.home import Home
from tests.validation.untidy import Company


def _tickets(folder: Path, times: int, seed: int) -> int:
    """A company that logs every truck, late in its season."""
    season = Company(seed, trucks=15_000 * times).books(48)
    log = season["harvested"]
    seasons.write_tables(folder / "season", season | {"harvested": log.assign(ticket=range(len(log)))})
    return len(log)


def _sailings(folder: Path, times: int, seed: int) -> int:
    season = seasons.tables(seasons.SIZES["small-trade"], seed)
    ships = trade.sailings(season["periods"], times)
    seasons.write_tables(folder / "season", season | {"sailings": ships})
    return len(ships)


def _overrides(folder: Path, times: int, seed: int) -> int:
    """Each raises ten prices of fruit, which no other changes."""
    season = seasons.tables(replace(seasons.SIZES["paper"], suppliers=60), seed)
    seasons.write_tables(folder / "season", season)
    edits = [
        Edit(table="fruit_prices", key=key, was={"price": price}, use={"price": price + 0.5})
        for key, price in zip(
            season["fruit_prices"].drop(columns="price").to_dict("records"),
            season["fruit_prices"]["price"],
            strict=True,
        )
    ]
    home, day, count = Home.at(folder / "home"), seasons.FIRST_DAY, 20 * times
    home.create()
    for at in range(count):
        proposal = store.Proposal(
            plan_id=f"{at:016x}",
            season="season",
            name=f"dearer fruit {at}",
            as_of=day,
            plan_from=day,
            source=None,
            asked={},
            edits=edits[10 * at : 10 * at + 10],
        )
        store.add(home, proposal, store.Act.now("benchmark", ""))
    return count


# Each writes the source `season` into the folder, and may leave a HOME there as `home`.
WRITERS: dict[str, Callable[[Path, int, int], int]] = {
    "tickets": _tickets,
    "sailings": _sailings,
    "overrides": _overrides,
}
