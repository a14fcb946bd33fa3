"""The tables that the template writes, and its made-up numbers."""

from datetime import date, timedelta
from typing import Any

Rows = dict[str, list[tuple[Any, ...]]]

# Only these tables and columns are written. Some tables say something by merely being there: an empty log says
# that nothing has happened.
COLUMNS = {
    "periods": "period start end boxes_per_day min_days max_days",
    "closed_days": "date",
    "products": "product ratio_min ratio_max ratio_target goal_weight opening_backlog",
    "bases": "base ratio early acidity_error opening_backlog ratio_from ratio_to",
    "suppliers": "supplier spot",
    "harvest_forecast": "supplier fruit boxes",
    "fruits": "fruit early",
    "availability": "supplier fruit base period available",
    "maturation": "supplier fruit date ratio brix acid",
    "yields": "base period boxes_per_tonne",
    "fruit_loss": "supplier fruit period share",
    "fruit_prices": "supplier fruit period price",
    "supplier_capacity": "supplier period boxes",
    "no_picking": "date supplier",
    "firm_harvest": "supplier fruit period min_boxes max_boxes",
    "demand": "product period tonnes",
    "stock_costs": "item period holding shortage",
    "closing_values": "item value",
    "early_limits": "base period max_share",
    "stock": "item date tonnes",
    "stock_limits": "item period min_tonnes max_tonnes",
    "settings": "name value",
}
ROWS: Rows = {
    "periods": [
        ("P1", date(2025, 7, 1), date(2025, 7, 31), 20000, 0, 26),
        ("P2", date(2025, 8, 1), date(2025, 8, 31), 20000, 0, 26),
        ("P3", date(2025, 9, 1), date(2025, 9, 30), 20000, 0, 25),
    ],
    "closed_days": [(date(2025, 7, 9),), (date(2025, 9, 7),)],
    "products": [("Standard", 13, 15, 14, 1, 0)],
    "bases": [("Early", 14, 1, 0.01, 0), ("Tart", 12, 0, 0.01, 0), ("Sweet", 16, 0, 0.01, 0)],
    "suppliers": [("Own farms", 0), ("Market", 1)],
    "harvest_forecast": [
        ("Own farms", "Hamlin", 60000),
        ("Own farms", "Pera", 500000),
        ("Market", "Pera", 400000),
    ],
    "availability": [
        ("*", "Hamlin", "Early", "P1", 1),
        ("*", "Pera", "Tart", "P1", 1),
        ("*", "Pera", "Tart", "P2", 1),
        ("*", "Pera", "Sweet", "P3", 1),
    ],
    "yields": [("*", "*", 250), ("Early", "*", 280)],
    "fruit_loss": [("*", "Pera", "P2", 0.01)],
    "fruit_prices": [("Own farms", "*", "*", 30), ("Market", "*", "*", 42.5)],
    "supplier_capacity": [("Market", "*", 200000)],
    "demand": [("Standard", period, 1100) for period in ("P1", "P2", "P3")],
    "stock_costs": [("*", "*", 60, None), ("Standard", "*", 70, 40000)],
    "closing_values": [("*", 7000)],
    "early_limits": [("*", "*", 0.15)],
    "stock": [("Sweet", date(2025, 7, 1), 1000)],
}
SETTINGS: dict[str, Any] = {"change_price": 1, "schedule_days": 14, "timing": "days"}

# What a template with sites adds or replaces. `previous_harvest` has no rows, so that it is filled from the last plan.
NETWORK_COLUMNS = {
    "closed_days": "date site",
    "demand": "product site period tonnes",
    "stock_costs": "item site period holding shortage",
    "stock": "item site date tonnes",
    "sites": "site blending tank_tonnes",
    "plants": "site period boxes_per_day min_days max_days",
    "haulage": "supplier site price",
    "lanes": "origin destination item days price",
    "lane_capacity": "origin destination period tonnes",
    "sailings": "origin destination date tonnes",
    "transferred": "date origin destination item tonnes arrives",
    "site_stock_limits": "item site period min_tonnes max_tonnes",
    "base_attributes": "base attribute value",
    "specifications": "product attribute min max",
    "blend_limits": "product base min_share max_share",
    "lot_yields": "supplier fruit period boxes_per_tonne",
    "previous_harvest": "supplier fruit period boxes",
}
NETWORK_ROWS: Rows = {
    "periods": [row[:3] for row in ROWS["periods"]],
    "closed_days": [(date(2025, 7, 9), "South"), (date(2025, 9, 7), "*")],
    "demand": [
        ("Standard", site, period, tonnes)
        for site, tonnes in [("North", 600), ("Terminal", 800)]
        for period in ("P1", "P2", "P3")
    ],
    "stock_costs": [
        ("*", "*", "*", 60),
        ("Standard", "*", "*", 70, 40000),
        ("Standard", "Terminal", "*", 90, 40000),
    ],
    "stock": [("Sweet", "North", date(2025, 7, 1), 1000), ("Standard", "Terminal", date(2025, 7, 1), 500)],
    "sites": [("North", 1, 3000), ("South", 0, 1000), ("Terminal", 0, 1500)],
    "plants": [("North", "*", 12000, 0, 25), ("South", "*", 8000, 0, 25)],
    "haulage": [("*", "*", 3), ("Own farms", "South", 1.5)],
    "lanes": [("South", "North", "*", 1, 120), ("North", "Terminal", "Standard", 17, 600)],
    "lane_capacity": [("North", "Terminal", "*", 1200)],
    "sailings": [("North", "Terminal", date(2025, 7, 14) + timedelta(weeks=2 * n), 600) for n in range(5)],
    "transferred": [(date(2025, 6, 20), "North", "Terminal", "Standard", 400, date(2025, 7, 7))],
    "site_stock_limits": [("Standard", "Terminal", "P3", 100)],
    "base_attributes": [("Early", "limonin", 4), ("Tart", "limonin", 5.5), ("Sweet", "limonin", 2.5)],
    "specifications": [("Standard", "limonin", None, 4.7)],
    "blend_limits": [("Standard", "Tart", None, 0.7)],
    "lot_yields": [("Market", "Pera", "*", 260)],
}

# What a template with NFC and a market adds: further columns, tables and rows. `site` is written only with sites.
TRADE_COLUMNS = {
    "products": "family",
    "bases": "family",
    "harvest_forecast": "finished",
    "families": "family brix",
    "family_limits": "family site period max_boxes tank_tonnes",
    "purchases": "item site period price min_tonnes max_tonnes",
    "sales": "item site period price max_tonnes",
    "movements": "date item site kind tonnes",
}
TRADE_ROWS: dict[str, list[dict[str, Any]]] = {
    "products": [
        {"product": "Chilled", "ratio_min": 13, "ratio_max": 17, "ratio_target": 15, "family": "NFC"}
    ],
    "bases": [{"base": "Fresh", "ratio": 15, "early": 0, "acidity_error": 0.01, "family": "NFC"}],
    "availability": [{"supplier": "*", "fruit": "Pera", "base": "Fresh", "period": "*", "available": 1}],
    "demand": [
        {"product": "Chilled", "site": "North", "period": period, "tonnes": 600}
        for period in ("P1", "P2", "P3")
    ],
    "stock_costs": [
        {"item": "Fresh", "site": "*", "period": "*", "holding": 25},
        {"item": "Chilled", "site": "*", "period": "*", "holding": 30, "shortage": 9000},
    ],
    "closing_values": [{"item": "Fresh", "value": 1250}, {"item": "Chilled", "value": 1250}],
    "families": [{"family": "NFC", "brix": 11.8}],
    "family_limits": [{"family": "NFC", "site": "*", "period": "*", "max_boxes": 40000, "tank_tonnes": 2000}],
    "purchases": [{"item": "Sweet", "site": "North", "period": "P2", "price": 9500, "max_tonnes": 200}],
    "sales": [{"item": "Standard", "site": "North", "period": "P3", "price": 13000, "max_tonnes": 100}],
}
