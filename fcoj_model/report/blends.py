"""Blends laid out as in Munhoz and Morabito's Tables 1 and 3: for each product, periods down and bases across."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from fcoj_model.language.formats import fixed, number
from fcoj_model.language.messages import at_site
from fcoj_model.report.charts import GREY
from fcoj_model.report.plan_charts import item_colours
from fcoj_model.warehouse.plan_folders import PlanFolder


@dataclass(frozen=True)
class BlendTable:
    product: str  # with its site, if there are sites
    ratio_min: float
    ratio_max: float
    bases: list[dict[str, Any]]  # those that it uses: early ones first, then by ratio
    rows: list[tuple[str, list[str]]]  # a period; its tonnes by base, then tonnes, acidity, ratio and % early
    totals: list[float]


def _tonnes(tonnes: float) -> str:
    return fixed(tonnes) if tonnes >= 10 else number(tonnes)


def blend_tables(plan: PlanFolder) -> Iterator[BlendTable]:
    bases = plan["inputs/bases"].sort_values(["early", "ratio", "base"], ascending=[False, True, True])
    colours = bases["base"].map(item_colours(plan, "base")).fillna(GREY)
    brix = plan.in_concentrate(bases.assign(brix=plan.manifest.settings.brix), "brix", "base")  # its family's
    bases = bases.assign(acidity=brix / bases["ratio"], colour=colours).to_dict("records")
    blend, quality = (plan[name].fillna({"site": ""}) for name in ("blend", "quality"))
    tonnes = blend.set_index(["product", "site", "period", "base"])["tonnes"].to_dict()
    totals = blend.groupby(["product", "site", "base"])["tonnes"].sum().to_dict()
    order = {period: at for at, period in enumerate(plan["periods"]["period"])}
    for (product, site), group in quality.groupby(["product", "site"], sort=False):
        used = [base for base in bases if (product, site, base["base"]) in totals]
        blends = sorted(group.itertuples(), key=lambda row: order[row.period])
        rows = []
        for row in blends:
            parts = [tonnes.get((product, site, row.period, base["base"])) for base in used]
            by_base = [_tonnes(part) if part else "" for part in parts]
            measured = [fixed(row.acidity, 3), fixed(row.ratio, 2), fixed(100 * row.early_share, 1)]
            rows.append((row.period, [*by_base, _tonnes(row.tonnes), *measured]))
        sums = [totals[product, site, base["base"]] for base in used]
        used = [base | {"share": part / sum(sums)} for base, part in zip(used, sums, strict=True)]
        name, first = at_site(product, site), blends[0]
        yield BlendTable(name, first.ratio_min, first.ratio_max, used, rows, [*sums, sum(sums)])
