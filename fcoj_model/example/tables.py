"""The tables of the company in one place."""

from collections.abc import Iterable

from fcoj_model.example import company
from fcoj_model.example.company import BASES, LOTS, PRODUCTS, SUPPLIERS, VARIETIES, Base, Crop, Product
from fcoj_model.example.history import History

Tables = dict[str, tuple[str, Iterable[tuple]]]  # by file: the header and the rows
DAYS = list(zip(company.MIN_DAYS, company.MAX_DAYS, strict=True))


def calendar(crop: Crop) -> list[tuple]:
    return [(name, crop.month_start(m), crop.month_end(m)) for m, name in enumerate(crop.months)]


def product_row(name: str, product: Product) -> tuple:
    return name, product.ratio - 1, product.ratio + 1, product.ratio


def base_row(name: str, base: Base) -> tuple:
    return name, base.ratio, int(base.early), 0.02, base.ratio_from, base.ratio_to


def _samples(crop: Crop) -> Iterable[tuple]:
    """Monthly, from a ratio of 8 until the variety's picking ends."""
    for supplier, fruit in LOTS:
        for month in range(len(VARIETIES[fruit].picking) + 1):
            day = crop.month_start(month)
            ratio = crop.ratio(supplier, fruit, (day - crop.month_start(0)).days)
            if ratio >= 8:
                yield supplier, fruit, day, round(ratio, 2)


def never_revised(history: History) -> Tables:
    crop = history.crop
    months = crop.months
    carried = {} if crop is company.CROPS[0] else {"opening_stock": "planned"}
    return {
        "periods": (
            "period,start,end,boxes_per_day,min_days,max_days",
            [
                (*dates, company.BOXES_PER_DAY, *days)
                for dates, days in zip(calendar(crop), DAYS, strict=True)
            ],
        ),
        "products": ("product,ratio_min,ratio_max,ratio_target", [product_row(*p) for p in PRODUCTS.items()]),
        "bases": (
            "base,ratio,early,acidity_error,ratio_from,ratio_to",
            [base_row(*b) for b in BASES.items()],
        ),
        "suppliers": ("supplier,spot", [(name, int(s.spot)) for name, s in SUPPLIERS.items()]),
        "fruits": ("fruit,early", [(name, int(v.early)) for name, v in VARIETIES.items()]),
        "maturation": ("supplier,fruit,date,ratio", _samples(crop)),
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
        f"{crop.rain.first}/no_picking": (
            "date,supplier",
            [(day, crop.rain.supplier) for day in crop.rain.dates],
        ),
        "settings": ("name,value", (company.SETTINGS | carried | {"currency": "R$"}).items()),
        "supplier_capacity": (
            "supplier,period,boxes",
            [(name, "*", round(s.share * 32 * company.BOXES_PER_DAY)) for name, s in SUPPLIERS.items()],
        ),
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
        "stock": ("date,item,tonnes", history.counts),
        "harvested": ("date,supplier,fruit,boxes", history.harvested),
        "shipped": ("date,product,tonnes", history.shipped),
    }


def revised(crop: Crop) -> Tables:
    """What changes with a crop forecast, besides the lots."""
    months = list(enumerate(crop.months))
    return {
        "yields": (
            "base,period,boxes_per_tonne",
            [("*", month, crop.boxes_per_tonne(m)) for m, month in months],
        ),
        "fruit_prices": (
            "supplier,fruit,period,price",
            [
                (name, "*", month, f"{crop.price(name, m):.2f}")
                for name, supplier in SUPPLIERS.items()
                for m, month in (months if supplier.spot else [(0, "*")])
            ],
        ),
        "demand": (
            "product,period,tonnes",
            [(name, month, crop.demand(p, m)) for name, p in PRODUCTS.items() for m, month in months],
        ),
    }
