"""What differs between two plans' decisions, as the rows of `plan_changes`."""

from collections.abc import Iterator

import pandas as pd

from fcoj_model.report.spending import spelt_as
from fcoj_model.schema.tables import CONCENTRATE, LOT
from fcoj_model.warehouse.plan_folders import PlanFolder

# Its rows, the columns that name their subject, and their value.
Measure = tuple[pd.DataFrame, list[str], str]


def _tanks(plan: PlanFolder) -> pd.DataFrame:
    """Concentrate's by site, and each other family's, with one of its items to say what a tonne stands for."""
    others = plan["family_use"][plan["family_use"]["family"] != CONCENTRATE]
    return pd.concat(
        [plan["tank_use"], others.merge(plan["items"].drop_duplicates("family"))], ignore_index=True
    )


def _measures(plan: PlanFolder, like: PlanFolder, since: pd.Timestamp, by_plant: bool) -> dict[str, Measure]:
    def spelt(rows: pd.DataFrame, item: str | None = None) -> pd.DataFrame:
        """With the other plan's spelling, and the `factor` that turns tonnes of `item` into concentrate."""
        factor = plan.in_concentrate(rows.assign(one=1.0), "one", item) if item else 1.0
        return spelt_as(like, rows.assign(factor=factor))

    harvest = spelt(plan["harvest"])
    stock, trades, sent = (spelt(plan[name], "item") for name in ("stock", "trades", "transfers"))
    sent = sent.assign(
        lane=sent["origin"] + " → " + sent["destination"], day=sent["date"].dt.strftime("%Y-%m-%d")
    )
    return {
        "cost": (spelt(plan["costs"]), ["category"], "amount"),
        "harvest": (harvest, LOT, "boxes"),
        "blend": (spelt(plan["blend"], "product"), ["product", "base", "site"], "tonnes"),
        "shortage": (stock, ["item", "site"], "shortage"),
        "late": (stock, ["item", "site"], "late"),
        "bought": (trades[trades["kind"] == "bought"], ["item", "site"], "tonnes"),
        "sold": (trades[trades["kind"] == "sold"], ["item", "site"], "tonnes"),
        "plant": (spelt(plan["plant_load"]), ["site"], "boxes"),
        "delivery": (harvest if by_plant else harvest.head(0), [*LOT, "site"], "boxes"),
        "tank": (spelt(_tanks(plan), "item"), ["site", "family"], "tonnes"),
        "lane": (sent.assign(tonnes=sent["tonnes"] * sent["factor"], factor=1.0), ["lane"], "tonnes"),
        "sailing": (sent[sent["date"] >= since], ["lane", "day", "item"], "tonnes"),
    }


def _sums(rows: pd.DataFrame, subject: list[str], value: str) -> dict[tuple[str, ...], dict[str, float]]:
    rows = rows.fillna(dict.fromkeys(subject, ""))
    rows = rows.assign(own=rows[value], common=rows[value] * rows["factor"])
    return rows.groupby([*subject, "period"])[["own", "common"]].sum().to_dict("index")


def plan_changes(before: PlanFolder, after: PlanFolder, periods: list[str]) -> Iterator[tuple]:
    """In those periods. A ship that left before the later plan began is no change."""
    since = pd.Timestamp(max(before.manifest.plan_from, after.manifest.plan_from))
    by_plant = all(plan.site_key for plan in (before, after)) and any(
        plan["plant_load"]["site"].nunique() > 1 for plan in (before, after)
    )
    sides = [_measures(plan, after, since, by_plant) for plan in (before, after)]
    nothing = {"own": 0.0, "common": 0.0}
    for measure in sides[0]:
        old, new = (_sums(*side[measure]) for side in sides)
        keys = (key for key in {*old, *new} if key[-1] in periods)
        for key in sorted(keys, key=lambda key: (key[:-1], periods.index(key[-1]))):
            was, now = old.get(key, nothing), new.get(key, nothing)
            if abs(change := now["own"] - was["own"]) > 1e-6 + 1e-9 * abs(was["own"]):
                names = " / ".join(filter(None, key[:-1]))
                yield measure, names, key[-1], was["own"], now["own"], change, now["common"] - was["common"]
