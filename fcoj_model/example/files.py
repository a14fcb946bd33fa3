"""The example as a folder of seasons."""

import csv
from collections.abc import Iterable
from importlib.resources import files
from pathlib import Path

from fcoj_model.errors import UsageError
from fcoj_model.example import company
from fcoj_model.example.company import BASES, LOTS, PRODUCTS, SUPPLIERS, VARIETIES, Crop
from fcoj_model.example.history import History, histories

Tables = dict[str, tuple[str, Iterable[tuple]]]  # by file: the header and the rows


def _samples(crop: Crop) -> Iterable[tuple]:
    """Monthly, from a ratio of 8 until the variety's picking ends."""
    for supplier, fruit in LOTS:
        for month in range(len(VARIETIES[fruit].picking) + 1):
            day = crop.month_start(month)
            ratio = crop.ratio(supplier, fruit, (day - crop.month_start(0)).days)
            if ratio >= 8:
                yield supplier, fruit, day, round(ratio, 2)


def _known_from_the_start(crop: Crop) -> Tables:
    months = [f"{crop.month_start(month):%Y-%m}" for month in range(12)]
    days = list(enumerate(zip(company.MIN_DAYS, company.MAX_DAYS, strict=True)))
    return {
        "periods": (
            "period,start,end,boxes_per_day,min_days,max_days",
            [(months[m], crop.month_start(m), crop.month_end(m), company.BOXES_PER_DAY, *d) for m, d in days],
        ),
        "products": (
            "product,ratio_min,ratio_max,ratio_target",
            [(name, p.ratio - 1, p.ratio + 1, p.ratio) for name, p in PRODUCTS.items()],
        ),
        "bases": (
            "base,ratio,early,acidity_error,ratio_from,ratio_to",
            [(name, b.ratio, int(b.early), 0.02, b.ratio_from, b.ratio_to) for name, b in BASES.items()],
        ),
        "suppliers": ("supplier,spot", [(name, int(s.spot)) for name, s in SUPPLIERS.items()]),
        "fruits": ("fruit,early", [(name, int(v.early)) for name, v in VARIETIES.items()]),
        "maturation": ("supplier,fruit,date,ratio", _samples(crop)),
        "yields": (
            "base,period,boxes_per_tonne",
            [("*", *row) for row in zip(months, company.BOXES_PER_TONNE, strict=True)],
        ),
        "fruit_prices": (
            "supplier,fruit,period,price",
            [(name, "*", "*", f"{crop.box_price * s.price:.2f}") for name, s in SUPPLIERS.items()],
        ),
        "supplier_capacity": (
            "supplier,period,boxes",
            [(name, "*", round(s.share * 32 * company.BOXES_PER_DAY)) for name, s in SUPPLIERS.items()],
        ),
        "demand": ("product,period,tonnes", [(p, m, crop.demand(p)) for p in PRODUCTS for m in months]),
        "stock_costs": (
            "item,period,holding,shortage",
            [(name, "*", 190, 40000) for name in PRODUCTS] + [(name, "*", 170, "") for name in BASES],
        ),
        "early_limits": ("base,period,max_share", [("*", "*", company.EARLY_SHARE)]),
        "stock_limits": (
            "item,period,min_tonnes",
            [(name, months[-1], p.cover) for name, p in PRODUCTS.items()]
            + [(name, months[-1], b.carry_over) for name, b in BASES.items() if b.carry_over],
        ),
    }


def _as_it_happened(history: History) -> Tables:
    tables: Tables = {
        "stock": ("date,item,tonnes", history.counts),
        "harvested": ("date,supplier,fruit,boxes", history.harvested),
        "shipped": ("date,product,tonnes", history.shipped),
    }
    for release, lots in history.forecasts.items():
        drop = f"{release}/" if release >= history.crop.month_start(0) else ""
        tables[f"{drop}harvest_forecast"] = "supplier,fruit,boxes", [(*lot, n) for lot, n in lots.items()]
    return tables


def write_example(folder: Path) -> None:
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise UsageError(f"{folder} is in use, and nothing is overwritten. Name a new or empty folder.")
    for history in histories():
        for name, (header, rows) in (_known_from_the_start(history.crop) | _as_it_happened(history)).items():
            path = folder / history.crop.name / f"{name}.csv"
            path.parent.mkdir(parents=True, exist_ok=True)
            with path.open("x", encoding="utf-8", newline="") as file:
                csv.writer(file, lineterminator="\n").writerows([header.split(","), *rows])
    (folder / "README.md").write_bytes(files("fcoj_model.example").joinpath("about.md").read_bytes())
