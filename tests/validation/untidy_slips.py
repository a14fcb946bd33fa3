"""Slips that can be made in the untidy company's books. Each takes its table's rows, all tables and a generator."""

import pandas as pd

from tests.validation.untidy import SHARES


def _scaled(rows, column, factor, where=True):
    return rows.assign(
        **{column: rows[column].astype(float).mask(pd.Series(where, rows.index), rows[column] * factor)}
    )


def _swapped(rows, column, one, other, where=True):
    return rows.assign(
        **{
            column: rows[column].mask(
                pd.Series(where, rows.index), rows[column].replace({one: other, other: one})
            )
        }
    )


def _one_of(random, values):
    return sorted(set(values))[random.integers(len(set(values)))]


def _busy_grower(rows, random):
    return _one_of(random, rows["supplier"].value_counts().index[:30])


def grower_in_tonnes(rows, tables, random):
    return _scaled(rows, "boxes", 0.0408, rows["supplier"] == _busy_grower(rows, random))


def grower_in_tonnes_lately(rows, tables, random):
    lately = rows["date"] > rows["date"].max() - pd.Timedelta(weeks=5)
    return _scaled(rows, "boxes", 0.0408, lately & (rows["supplier"] == _busy_grower(rows[lately], random)))


def ticket_with_a_digit_more(rows, tables, random):
    return _scaled(rows, "boxes", 10, rows.index == random.choice(rows.index))


def tickets_name_the_sister_lot(rows, tables, random):
    lots = rows.groupby(["supplier", "fruit"])["boxes"].sum().unstack()[["Hamlin", "Pera"]].dropna()
    own = rows["supplier"] == _one_of(random, lots.min(axis=1).nlargest(8).index)
    return rows.assign(fruit=rows["fruit"].mask(own & (rows["fruit"] == "Pera"), "Hamlin"))


def forecast_with_a_digit_less(rows, tables, random):
    lot = _one_of(
        random, tables["harvested"].groupby(["supplier", "fruit"])["boxes"].sum().nlargest(30).index
    )
    return _scaled(rows, "boxes", 0.1, (rows["supplier"] == lot[0]) & (rows["fruit"] == lot[1]))


def spot_price_with_a_slipped_point(rows, tables, random):
    spot = _one_of(random, tables["suppliers"].query("spot == 1")["supplier"])
    return _scaled(rows, "price", random.choice([0.1, 10]), rows["supplier"] == spot)


def fruit_in_dollars(rows, tables, random):
    return _scaled(rows, "price", 1 / 5.4)


def bases_swapped_in_the_count(rows, tables, random):
    pair = random.choice(["Pale", "Tart", "Sweet"], 2, replace=False).tolist()
    return _swapped(rows, "item", *pair, rows["date"] == rows["date"].max())


def products_swapped_at_a_terminal(rows, tables, random):
    return _swapped(
        rows,
        "item",
        "Breakfast",
        "Bakers",
        (rows["date"] == rows["date"].max()) & (rows["site"] == "Antwerp"),
    )


def invoiced_as_another_product(rows, tables, random):
    one, other = random.choice(list(SHARES), 2, replace=False).tolist()
    lately = rows["date"] > rows["date"].max() - pd.Timedelta(weeks=random.integers(8, 13))
    return rows.assign(product=rows["product"].mask(lately & (rows["product"] == one), other))


def last_years_demand(rows, tables, random):
    return _scaled(rows, "tonnes", random.choice([0.83, 1.2]))


def one_products_demand_is_old(rows, tables, random):
    return _scaled(rows, "tonnes", random.choice([0.65, 1.5]), rows["product"] == _one_of(random, SHARES))


def early_and_late_yields_swapped(rows, tables, random):
    return rows.assign(boxes_per_tonne=rows["base"].eq("Pale").map({True: 265.0, False: 305.0}))


def all_yields_too_good(rows, tables, random):
    return _scaled(rows, "boxes_per_tonne", 0.88)


def lane_days_as_weeks(rows, tables, random):
    return rows.assign(days=(rows["days"] / 7).round())


def cargo_due_a_month_late(rows, tables, random):
    newest = rows["date"] == rows["date"].max()
    return rows.assign(arrives=rows["arrives"].mask(newest, rows["arrives"] + pd.Timedelta(days=30)))


def closing_values_in_dollars(rows, tables, random):
    return _scaled(rows, "value", 1 / 5.4)


def offer_in_dollars(rows, tables, random):
    return _scaled(rows, "price", 1 / 5.4)


# Each slip's table.
SLIPS = {
    grower_in_tonnes: "harvested",
    grower_in_tonnes_lately: "harvested",
    ticket_with_a_digit_more: "harvested",
    tickets_name_the_sister_lot: "harvested",
    forecast_with_a_digit_less: "harvest_forecast",
    spot_price_with_a_slipped_point: "fruit_prices",
    fruit_in_dollars: "fruit_prices",
    bases_swapped_in_the_count: "stock",
    products_swapped_at_a_terminal: "stock",
    invoiced_as_another_product: "shipped",
    last_years_demand: "demand",
    one_products_demand_is_old: "demand",
    early_and_late_yields_swapped: "yields",
    all_yields_too_good: "yields",
    lane_days_as_weeks: "lanes",
    cargo_due_a_month_late: "transferred",
    closing_values_in_dollars: "closing_values",
    offer_in_dollars: "purchases",
}


def can_be_made(slip, tables):
    return SLIPS[slip] in tables and (slip is not products_swapped_at_a_terminal or "sites" in tables)


def with_slip(slip, tables, random):
    return tables | {SLIPS[slip]: slip(tables[SLIPS[slip]], tables, random)}
