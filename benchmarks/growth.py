"""Seasons with some tickets or sailings, and with ten times as many. Each gives how many it has."""

from collections.abc import Callable
from pathlib import Path

from benchmarks import seasons, trade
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


# Each writes the source `season` into the folder, and may leave a HOME there as `home`.
WRITERS: dict[str, Callable[[Path, int, int], int]] = {"tickets": _tickets, "sailings": _sailings}
