"""The tables that the network adds, and those in which it differs."""

from datetime import timedelta

from fcoj_model.example import company, network
from fcoj_model.example.company import Crop
from fcoj_model.example.market import BUYER, DEAL, SELLER
from fcoj_model.example.network import AS_CONCENTRATE, BASES, NFC, PLANTS, PORT, PRODUCTS, SERVICES, TERMINALS
from fcoj_model.example.network_history import NetworkHistory
from fcoj_model.example.tables import DAYS, Tables, base_row, calendar, product_row

_FAMILIES = {name: b.family for name, b in BASES.items()} | {name: p.family for name, p in PRODUCTS.items()}


def _per_tonne(item: str, of_concentrate: float) -> int:
    return round(of_concentrate * AS_CONCENTRATE[_FAMILIES[item]])


def _stock_costs(item: str, site: str) -> tuple:
    holding = round(network.HOLDING[site] * (network.NFC_HOLDING if _FAMILIES[item] == NFC else 1))
    return item, site, "*", holding, _per_tonne(item, company.SHORTAGE) if item in PRODUCTS else ""


def _juices() -> Tables:
    return {
        "families": ("family,brix", [(NFC, network.NFC_BRIX)]),
        "products": (
            "product,ratio_min,ratio_max,ratio_target,family",
            [(*product_row(name, product), product.family) for name, product in PRODUCTS.items()],
        ),
        "bases": (
            "base,ratio,early,acidity_error,ratio_from,ratio_to,family",
            [(*base_row(name, base), base.family) for name, base in BASES.items()],
        ),
        "closing_values": (
            "item,value",
            [(item, _per_tonne(item, company.CLOSING_VALUE)) for item in _FAMILIES],
        ),
        "stock_costs": (
            "item,site,period,holding,shortage",
            [_stock_costs(item, site) for site in network.HOLDING for item in _FAMILIES],
        ),
        "base_attributes": (
            "base,attribute,value",
            [
                (base, *attribute)
                for base, values in network.QUALITY.items()
                for attribute in zip(("limonin", "colour"), values, strict=True)
            ],
        ),
        "specifications": ("product,attribute,min,max", network.SPECIFICATIONS),
    }


def _sites(crop: Crop) -> Tables:
    months = crop.months
    return {
        "periods": (
            "period,start,end,boxes_per_day,min_days,max_days",
            [(*dates, "", "", "") for dates in calendar(crop)],
        ),
        "sites": (
            "site,blending,tank_tonnes",
            [(site, int(site == PORT), tonnes) for site, (tonnes, _) in network.TANKS.items()],
        ),
        "plants": (
            "site,period,boxes_per_day,min_days,max_days",
            [
                (name, month, plant.boxes_per_day, *days)
                for name, plant in PLANTS.items()
                for month, days in zip(months, DAYS, strict=True)
            ],
        ),
        "family_limits": (
            "family,site,period,max_boxes,tank_tonnes",
            [
                (NFC, site, "*", PLANTS[site].nfc_boxes if site in PLANTS else "", tonnes)
                for site, (_, tonnes) in network.TANKS.items()
            ],
        ),
        "haulage": (
            "supplier,site,price",
            [(supplier, *to) for supplier, prices in network.HAULAGE.items() for to in prices.items()],
        ),
        "stock_limits": (
            "item,period,min_tonnes",
            [
                (name, months[-1], round(crop.demand(p, 0) * network.PIPELINE / 30))
                for name, p in PRODUCTS.items()
            ]
            + [(name, months[-1], base.carry_over) for name, base in BASES.items() if base.carry_over],
        ),
        "site_stock_limits": (
            "item,site,period,min_tonnes",
            [
                (name, service.site, period, round(network.demand(crop, name, 0)[service.site] * days / 30))
                for service in SERVICES
                for name in network.cargoes(service)
                for period, days in [("*", network.LEAST_COVER), (months[-1], network.CLOSING_COVER)]
            ],
        ),
    }


def _routes(crop: Crop) -> Tables:
    start = crop.month_start(0)
    days = [start + timedelta(n) for n in range((crop.month_start(12) - start).days)]
    return {
        "lanes": (
            "origin,destination,item,days,price",
            [(name, PORT, "*", 0, plant.freight) for name, plant in PLANTS.items()]
            + [(PORT, name, "*", terminal.days, terminal.freight) for name, terminal in TERMINALS.items()],
        ),
        "lane_capacity": (
            "origin,destination,period,tonnes",
            [(name, PORT, "*", network.TANKERS) for name in PLANTS],
        ),
        "sailings": (
            "origin,destination,date,tonnes,family",
            [(PORT, s.site, day, s.hold, s.family) for day in days for s in SERVICES if s.sails_on(day)],
        ),
    }


def never_revised(history: NetworkHistory) -> Tables:
    logs: Tables = {
        "stock": ("date,item,tonnes,site", history.counts),
        "harvested": ("date,supplier,fruit,boxes,site", history.harvested),
        "shipped": ("date,product,tonnes,site", history.shipped),
        "transferred": ("date,origin,destination,item,tonnes,arrives", sorted(history.transferred)),
        "movements": ("date,item,kind,tonnes,site", sorted(history.movements)),
    }
    return _juices() | _sites(history.crop) | _routes(history.crop) | logs


def revised(crop: Crop) -> Tables:
    months, agreed = crop.months, {DEAL.month: DEAL.tonnes}
    return {
        "demand": (
            "product,site,period,tonnes",
            [
                (product, site, month, tonnes)
                for product in PRODUCTS
                for m, month in enumerate(months)
                for site, tonnes in network.demand(crop, product, m).items()
            ],
        ),
        "purchases": (
            "item,site,period,price,min_tonnes,max_tonnes",
            [
                (SELLER.item, PORT, months[m], SELLER.price(crop, m), agreed.get(m, ""), SELLER.tonnes)
                for m in SELLER.months
            ],
        ),
        "sales": (
            "item,site,period,price,max_tonnes",
            [(BUYER.item, PORT, months[m], BUYER.price(crop, m), BUYER.tonnes) for m in BUYER.months],
        ),
    }
