"""A season small enough to solve on paper.

Acidities are 6 (Sour), 4 (Sweet) and 5 (Early); Juice must lie between 4.4 and 5.5, and aims at 5. At 250 boxes a
tonne, the market's fruit costs 1,000 a tonne of Sour, 1,500 of Sweet and 500 of Early, and the farm's Sour 2,000.
No early base is allowed, so the cheapest Juice is 3/4 Sour at 1,125 a tonne: 225,000 for the 200 t demanded.
"""

from functools import cache
from io import StringIO

import pandas as pd

from tests.model.solving import read, under

COLUMNS = {
    "periods": "period,start,end,boxes_per_day,min_days,max_days",
    "products": "product,ratio_min,ratio_max,ratio_target",
    "bases": "base,ratio,early,acidity_error",
    "suppliers": "supplier,spot",
    "harvest_forecast": "supplier,fruit,boxes",
    "availability": "supplier,fruit,base,period,available",
    "yields": "base,period,boxes_per_tonne",
    "fruit_prices": "supplier,fruit,period,price",
    "supplier_capacity": "supplier,period,boxes",
    "demand": "product,period,tonnes",
    "stock_costs": "item,period,holding,shortage",
    "early_limits": "base,period,max_share",
    "stock": "item,tonnes,date",
    "harvested": "date,supplier,fruit,boxes",
    "firm_harvest": "supplier,fruit,period,min_boxes,max_boxes",
    "stock_limits": "item,period,min_tonnes,max_tonnes",
    "closing_values": "item,value",
    "fruit_loss": "supplier,fruit,period,share",
    "lot_yields": "supplier,fruit,period,boxes_per_tonne",
    "previous_harvest": "supplier,fruit,period,boxes",
    "base_attributes": "base,attribute,value",
    "specifications": "product,attribute,min,max",
    "blend_limits": "product,base,min_share,max_share",
    "sites": "site,blending,tank_tonnes",
    "plants": "site,period,boxes_per_day,min_days,max_days",
    "haulage": "supplier,site,price",
    "lanes": "origin,destination,item,days,price",
    "lane_capacity": "origin,destination,period,tonnes",
    "transferred": "date,origin,destination,item,tonnes,arrives",
    "site_stock_limits": "item,site,period,min_tonnes,max_tonnes",
    "closed_days": "date,site",
    "shipped": "date,product,tonnes",
    "sailings": "origin,destination,date,tonnes",
    "families": "family,brix",
    "family_limits": "family,period,max_boxes,tank_tonnes",
    "purchases": "item,period,price,min_tonnes,max_tonnes",
    "sales": "item,period,price,max_tonnes",
    "movements": "date,item,kind,tonnes",
    "no_picking": "date,supplier",
}
AT_SITES = ("demand", "stock", "shipped", "purchases", "sales", "movements")
MARKET = "Market,sour,1000000 Market,sweet,1000000 Market,early,1000000"
RIPE = "*,sour,Sour,*,1 *,sweet,Sweet,*,1 *,early,Early,*,1"
PRICES = "Market,sour,*,4 Market,sweet,*,6 Market,early,*,2 Farm,*,*,8"


def periods(july="0,20", august="0,20"):
    """Each month's min_days and max_days, at 10,000 boxes (40 t) a day."""
    return f"Jul,2025-07-01,2025-07-31,10000,{july} Aug,2025-08-01,2025-08-31,10000,{august}"


ROWS = {
    "periods": periods(),
    "products": "Juice,12,15,13.2",
    "bases": "Sour,11,0,0.05 Sweet,16.5,0,0 Early,13.2,1,0",
    "suppliers": "Market,1 Farm,0",
    "harvest_forecast": f"{MARKET} Farm,sour,0",
    "availability": RIPE,
    "yields": "*,*,250",
    "fruit_prices": PRICES,
    "demand": "Juice,Jul,100 Juice,Aug,100",
    "stock_costs": "*,*,10,9000 Juice,*,10,5000",
    "early_limits": "*,*,0",
}


# The same with a plant, Mill, and a Port where the Juice is wanted, 20 a tonne away: 229,000.
NETWORK = {
    "sites": "Mill,1, Port,0,",
    "plants": "Mill,*,10000,0,20",
    "periods": "Jul,2025-07-01,2025-07-31,,, Aug,2025-08-01,2025-08-31,,,",
    "lanes": "Mill,Port,*,1,20",
    "demand": "Juice,Jul,100,Port Juice,Aug,100,Port",
}
# Limonin is 8 in Sour and 4 in Sweet, so 7 in the cheapest Juice.
LIMONIN = {"base_attributes": "*,limonin,4 Sour,limonin,8"}
# What the plan before picked: all in July.
PREVIOUS = {"previous_harvest": "Market,sour,Jul,37500 Market,sweet,Jul,12500"}


# Under timing=days, ships take 10 days: they leave on the 16th and arrive on the 26th. Mill has 400 t, and Port takes
# 10 t a day in August, where holding costs 30. Freight and holding at 10 come to 11,100, and the 250 t that must wait
# at Port for the 1st to the 25th add 5,000.
SHIPS = NETWORK | {
    "settings": {"timing": "days"},
    "lanes": "Mill,Port,*,10,20",
    "stock": "Juice,400,,Mill",
    "demand": "Juice,Aug,310,Port",
    "stock_costs": "+site *,*,10,9000,* Juice,*,10,5000,* Juice,*,30,5000,Port",
}
# A tonne of NFC stands for a sixth of one of concentrate, so August's 600 t take 25,000 boxes at 4: 325,000 in all.
NFC = {
    "families": "nfc,11",
    "products": "+family Juice,12,15,13.2, NFC,12,15,13.2,nfc",
    "bases": "+family Sour,11,0,0.05, Sweet,16.5,0,0, Early,13.2,1,0, Fresh,13.2,0,0,nfc",
    "availability": f"{RIPE} *,sour,Fresh,*,1",
    "demand": "Juice,Jul,100 Juice,Aug,100 NFC,Aug,600",
}


def _table(name, rows, has_sites):
    header = COLUMNS[name] + ",site" * (has_sites and name in AT_SITES)
    if rows and rows[0].startswith("+"):
        header, rows = f"{header},{rows[0][1:]}", rows[1:]
    return pd.read_csv(StringIO("\n".join([header, *rows])))


def tables(**replaced):
    """The tables as DataFrames. Each argument replaces one: its rows as CSV, separated by spaces.

    A first word such as `+site,family` adds those columns.
    """
    return {name: _table(name, rows.split(), "sites" in replaced) for name, rows in (ROWS | replaced).items()}


def written(folder, **replaced):
    """The same as CSV files, for a command to read."""
    folder.mkdir()
    for name, frame in tables(**replaced).items():
        frame.to_csv(folder / f"{name}.csv", index=False)
    return folder


@cache
def _season(timing, **replaced):
    return read(tables(**replaced), timing=timing)


def tiny(settings=None, **replaced):
    settings = settings or {}
    return under(_season(settings.get("timing", "periods"), **replaced), **settings)
