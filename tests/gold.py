"""Seasons of one product, Gold, for tests about days and ships.

A tonne takes 250 boxes at 20, so it costs 5,000 to make. It costs 10 a period to hold and 20,000 to owe.
"""

from io import StringIO

import pandas as pd

DAYS = {"timing": "days"}
PERIODS = "period,start,end,boxes_per_day,min_days,max_days"
PICKED = "date,supplier,fruit,boxes"
SENT = "date,origin,destination,item,tonnes,arrives"
SAILINGS = "origin,destination,date,tonnes"
LANES = "origin,destination,item,days,price"
COUNT = "item,site,date,tonnes"
DEMAND = "product,site,period,tonnes"
PLANTS = "site,period,boxes_per_day,min_days,max_days"

ONE_PLANT = {
    "periods": f"{PERIODS};Jun,2025-06-01,2025-06-30,10000,0,15;Jul,2025-07-01,2025-07-31,10000,0,15",
    "products": "product,ratio_min,ratio_max;Gold,13,15",
    "bases": "base,ratio,early;Mid,14,0",
    "suppliers": "supplier,spot;Alba,1",
    "harvest_forecast": "supplier,fruit,boxes;Alba,Pera,500000",
    "availability": "supplier,fruit,base,period,available;*,*,*,*,1",
    "yields": "base,period,boxes_per_tonne;*,*,250",
    "fruit_prices": "supplier,fruit,period,price;*,*,*,20",
    "demand": "product,period,tonnes;Gold,Jun,600;Gold,Jul,600",
    "stock_costs": "item,period,holding,shortage;Mid,*,10,;Gold,*,10,20000",
}
# The Mill holds 400 t on 1 September. The Quay, 12 days and 100 a tonne away, wants them within the month.
MONTHS = ONE_PLANT | {
    "periods": f"{PERIODS};Sep,2025-09-01,2025-09-30,,,;Oct,2025-10-01,2025-10-31,,,",
    "sites": "site,blending;Mill,1;Quay,0",
    "plants": f"{PLANTS};Mill,*,10000,0,7",
    "lanes": f"{LANES};Mill,Quay,*,12,100",
    "demand": f"{DEMAND};Gold,Quay,Sep,400",
    "stock": f"{COUNT};Gold,Mill,2025-09-01,400",
    "harvested": PICKED,
    "shipped": "date,product,site,tonnes",
    "transferred": SENT,
}
# Fresh is not from concentrate: six tonnes of it stand for one.
NFC = {
    "families": "family,brix;NFC,11",
    "products": "product,ratio_min,ratio_max,family;Gold,13,15,;Fresh,13,15,NFC",
    "bases": "base,ratio,early,family;Mid,14,0,;Raw,14,0,NFC",
    "stock_costs": "item,period,holding,shortage;*,*,10,;Gold,*,10,20000;Fresh,*,10,4000",
}


def weeks(first, count=4):
    starts = pd.date_range(first, periods=count, freq="7D")
    rows = (f"W{n},{day.date()},{(day + pd.Timedelta(days=6)).date()},,," for n, day in enumerate(starts, 1))
    return ";".join([PERIODS, *rows])


# The Quay, a week away, wants 100 t in each of four weeks, and holds the first week's.
WEEKS = MONTHS | {
    "periods": weeks("2025-07-07"),
    "lanes": f"{LANES};Mill,Quay,*,7,100",
    "demand": ";".join([DEMAND, *(f"Gold,Quay,W{n},100" for n in range(1, 5))]),
    "stock": f"{COUNT};Gold,Quay,2025-07-07,100",
}
# The same on 14 July: the first week's picks are at sea.
SECOND_WEEK = WEEKS | {
    "stock": f"{COUNT};Gold,Quay,2025-07-07,100;Gold,Quay,2025-07-14,0",
    "harvested": f"{PICKED};2025-07-09,Alba,Pera,25000",
    "shipped": "date,product,site,tonnes;2025-07-11,Gold,Quay,100",
    "transferred": f"{SENT};2025-07-10,Mill,Quay,Gold,100,2025-07-17",
}


def tables(season, **replaced):
    """As DataFrames. Rows are separated by semicolons, and None leaves a table out."""
    given = {name: rows for name, rows in (season | replaced).items() if rows is not None}
    return {name: pd.read_csv(StringIO(rows.replace(";", "\n"))) for name, rows in given.items()}
