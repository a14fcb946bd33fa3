"""A season's own files, as the simulator reads and writes them. It uses nothing of fcoj_model."""

import csv
from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import date, timedelta
from pathlib import Path

Row = dict[str, str]


def write_table(path: Path, header: str, rows: Iterable[Sequence[object]]) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([header.split(","), *rows])


def days_between(first: date, last: date) -> list[date]:
    return [first + timedelta(n) for n in range((last - first).days + 1)]


class Company:
    """Without `sites` there is one site, whose name is empty."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._tables: dict[str, list[Row]] = {}
        self._read(folder)
        self.periods = {
            row["period"]: days_between(date.fromisoformat(row["start"]), date.fromisoformat(row["end"]))
            for row in self["periods"]
        }
        self.period_of = {day: period for period, days in self.periods.items() for day in days}
        self.days = sorted(self.period_of)
        self.settings = {"truck_boxes": "400", "brix": "66"} | {
            r["name"]: r["value"] for r in self["settings"]
        }
        self.truck = int(self.settings["truck_boxes"])
        self.family = {
            row[kind]: row.get("family") or "concentrate"
            for kind in ("base", "product")
            for row in self[f"{kind}s"]
        }

    def _read(self, folder: Path) -> None:
        for path in folder.glob("*.csv"):
            with path.open(encoding="utf-8", newline="") as file:
                self._tables[path.stem] = list(csv.DictReader(file))

    def read_drops(self, today: date) -> None:
        for drop in sorted(self.folder.glob("????-??-??")):
            if drop.name <= str(today):
                self._read(drop)

    def demand_before(self, day: date) -> dict[tuple[str, str], float]:
        """By site and product, since the season began. Customers want a period's evenly."""
        passed = {
            period: sum(each < day for each in days) / len(days) for period, days in self.periods.items()
        }
        due: defaultdict[tuple[str, str], float] = defaultdict(float)
        for row in self["demand"]:
            due[row.get("site", ""), row["product"]] += float(row["tonnes"]) * passed[row["period"]]
        return due

    def __getitem__(self, table: str) -> list[Row]:
        return self._tables.get(table, [])

    def row(self, table: str, **keys: str) -> Row | None:
        """The one with the fewest `*` that covers the keys. A column that is left out covers all."""
        fitting = [row for row in self[table] if all(row.get(k, "*") in (v, "*") for k, v in keys.items())]
        return min(fitting, key=lambda row: list(row.values()).count("*"), default=None)

    def number(self, table: str, column: str, **keys: str) -> float | None:
        cell = (self.row(table, **keys) or {}).get(column)
        return float(cell) if cell else None

    def as_concentrate(self, item: str) -> float:
        brix = self.number("families", "brix", family=self.family[item])
        return brix / float(self.settings["brix"]) if brix else 1.0

    def tonnes_a_box(self, supplier: str, fruit: str, base: str, period: str) -> float:
        own = self.number("lot_yields", "boxes_per_tonne", supplier=supplier, fruit=fruit, period=period)
        boxes = own or self.number("yields", "boxes_per_tonne", base=base, period=period)
        assert boxes
        return 1 / boxes / self.as_concentrate(base)

    def plant(self, site: str, period: str) -> tuple[float, float]:
        """Its boxes_per_day and max_days."""
        row = self.row("plants" if site else "periods", site=site, period=period)
        return (float(row["boxes_per_day"]), float(row["max_days"])) if row else (0, 0)
