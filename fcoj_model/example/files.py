"""The example as a folder of seasons."""

import csv
from collections.abc import Iterable
from importlib.resources import files
from pathlib import Path

from fcoj_model.errors import UsageError
from fcoj_model.example import company, network
from fcoj_model.example.company import BASES, LOTS, PRODUCTS, SUPPLIERS, VARIETIES, Crop
from fcoj_model.example.history import History, histories
from fcoj_model.example.network import PLANTS, PORT, TERMINALS, NetworkHistory

Tables = dict[str, tuple[str, Iterable[tuple]]]  # by file: the header and the rows
_DAYS = list(zip(company.MIN_DAYS, company.MAX_DAYS, strict=True))


def _calendar(crop: Crop) -> list[tuple]:
    return [(name, crop.month_start(m), crop.month_end(m)) for m, name in enumerate(crop.months)]


def _samples(crop: Crop) -> Iterable[tuple]:
    """Monthly, from a ratio of 8 until the variety's picking ends."""
    for supplier, fruit in LOTS:
        for month in range(len(VARIETIES[fruit].picking) + 1):
            day = crop.month_start(month)
            ratio = crop.ratio(supplier, fruit, (day - crop.month_start(0)).days)
            if ratio >= 8:
                yield supplier, fruit, day, round(ratio, 2)


def _known_from_the_start(crop: Crop) -> Tables:
    months = crop.months
    carried = {} if crop is company.CROPS[0] else {"opening_stock": "planned"}
    return {
        "periods": (
            "period,start,end,boxes_per_day,min_days,max_days",
            [
                (*dates, company.BOXES_PER_DAY, *days)
                for dates, days in zip(_calendar(crop), _DAYS, strict=True)
            ],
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
        "fruit_loss": (
            "supplier,fruit,period,share",
            [
                ("*", name, months[m], v.loss)
                for name, v in VARIETIES.items()
                for m in range(v.falls_from, 12)
            ],
        ),
        "closing_values": ("item,value", [("*", company.CLOSING_VALUE)]),
        "closed_days": ("date", [(day,) for day in crop.holidays()]),
        "settings": ("name,value", (company.SETTINGS | carried).items()),
        "supplier_capacity": (
            "supplier,period,boxes",
            [(name, "*", round(s.share * 32 * company.BOXES_PER_DAY)) for name, s in SUPPLIERS.items()],
        ),
        "demand": ("product,period,tonnes", [(p, m, crop.demand(p)) for p in PRODUCTS for m in months]),
        "stock_costs": (
            "item,period,holding,shortage",
            [(name, "*", 190, company.SHORTAGE) for name in PRODUCTS]
            + [(name, "*", 170, "") for name in BASES],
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


def _of_the_network(history: NetworkHistory) -> Tables:
    """The tables that a network adds, and those in which it differs."""
    crop = history.crop
    months = crop.months
    return {
        "periods": (
            "period,start,end,boxes_per_day,min_days,max_days",
            [(*dates, "", "", "") for dates in _calendar(crop)],
        ),
        "sites": (
            "site,blending,tank_tonnes",
            [(name, 0, plant.tank) for name, plant in PLANTS.items()]
            + [(PORT, 1, network.PORT_TANK)]
            + [(name, 0, terminal.tank) for name, terminal in TERMINALS.items()],
        ),
        "plants": (
            "site,period,boxes_per_day,min_days,max_days",
            [
                (name, month, plant.boxes_per_day, *days)
                for name, plant in PLANTS.items()
                for month, days in zip(months, _DAYS, strict=True)
            ],
        ),
        "haulage": (
            "supplier,site,price",
            [(supplier, *to) for supplier, prices in network.HAULAGE.items() for to in prices.items()],
        ),
        "lanes": (
            "origin,destination,item,days,price",
            [(name, PORT, "*", 0, plant.freight) for name, plant in PLANTS.items()]
            + [(PORT, name, "*", terminal.days, terminal.freight) for name, terminal in TERMINALS.items()],
        ),
        "lane_capacity": (
            "origin,destination,period,tonnes",
            [(PORT, name, "*", terminal.ship_room) for name, terminal in TERMINALS.items()],
        ),
        "demand": (
            "product,site,period,tonnes",
            [
                (product, site, month, network.demand(crop, product, site))
                for site in (PORT, *TERMINALS)
                for product in PRODUCTS
                for month in months
            ],
        ),
        "stock_costs": (
            "item,site,period,holding,shortage",
            [
                (item, site, "*", holding, company.SHORTAGE if item in PRODUCTS else "")
                for site, holding in network.HOLDING.items()
                for item in (*PRODUCTS, *BASES)
            ],
        ),
        "site_stock_limits": (
            "item,site,period,min_tonnes",
            [
                (product, site, period, round(network.demand(crop, product, site) * days / 30))
                for site in TERMINALS
                for product in PRODUCTS
                for period, days in [("*", network.LEAST_COVER), (months[-1], network.CLOSING_COVER)]
            ],
        ),
        "base_attributes": (
            "base,attribute,value",
            [(base, "limonin", value) for base, value in network.LIMONIN.items()]
            + [(base, "colour", value) for base, value in network.COLOUR.items()],
        ),
        "specifications": ("product,attribute,min,max", network.SPECIFICATIONS),
        "stock": ("date,item,tonnes,site", history.counts),
        "shipped": ("date,product,tonnes,site", history.shipped),
        "transferred": ("date,origin,destination,item,tonnes,arrives", history.transferred),
    }


def write_example(folder: Path, with_sites: bool = False) -> None:
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise UsageError(f"{folder} is in use, and nothing is overwritten. Name a new or empty folder.")
    for history in histories(NetworkHistory if with_sites else History):
        tables = _known_from_the_start(history.crop) | _as_it_happened(history)
        if isinstance(history, NetworkHistory):
            tables |= _of_the_network(history)
        for name, (header, rows) in tables.items():
            path = folder / history.crop.name / f"{name}.csv"
            path.parent.mkdir(parents=True, exist_ok=True)
            with path.open("x", encoding="utf-8", newline="") as file:
                csv.writer(file, lineterminator="\n").writerows([header.split(","), *rows])
    pages = ["about.md", "about_network.md"] if with_sites else ["about.md"]
    (folder / "README.md").write_bytes(
        b"\n".join((files("fcoj_model.example") / p).read_bytes() for p in pages)
    )
