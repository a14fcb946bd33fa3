"""Specifications that no mix of bases meets. Each may be within reach alone, so it takes a small linear program."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from fcoj_model.findings import Finding
from fcoj_model.inputs.staging import Staged
from fcoj_model.language.messages import Text, listed, say, say_count, to_say
from fcoj_model.schema.tables import Tables
from fcoj_model.validation.cells import place_of

_BOUNDS = {
    "min": to_say("{name} at least {bound:g}"),
    "max": to_say("{name} at most {bound:g}"),
    "min_share": to_say("a share of {name} of at least {bound:g}"),
    "max_share": to_say("a share of {name} of at most {bound:g}"),
}


@dataclass(frozen=True)
class _Demand:
    """Σ share × excess ≤ 0 over the bases."""

    excess: np.ndarray
    wording: Text
    place: dict[str, Any] | None = None  # None for the ratio, which sql/checks/advice_products.sql reports


def _is_met(demands: list[_Demand], bases: int) -> bool:
    # The import takes a third of a second, which seasons without specifications need not wait.
    from scipy.optimize import linprog

    rows = np.array([demand.excess for demand in demands]).reshape(-1, bases)
    return linprog(np.zeros(bases), rows, np.zeros(len(rows)), np.ones((1, bases)), [1.0]).status != 2


def _bounds(
    table: str, row: dict[str, Any], columns: list[str], levels: np.ndarray, name: str
) -> Iterator[_Demand]:
    for column, sign in zip(columns, (-1, 1), strict=True):
        if pd.notna(row[column]):
            place = place_of(table, row, column)
            yield _Demand(
                sign * (levels - row[column]), say(_BOUNDS[column], name=name, bound=row[column]), place
            )


def unmeetable_specifications(staged: Staged, tables: Tables) -> list[Finding]:
    """An error where the product is still to be made, since the plan could only owe it."""
    if not any(len(tables.get(name, ())) for name in ("specifications", "blend_limits")):
        return []
    attributes = staged.frame("base_attributes").pivot(index="base", columns="attribute", values="value")
    specifications, limits = (
        staged.frame(name).to_dict("records") for name in ("specifications", "blend_limits")
    )
    due = staged.frame("demand").groupby("product")["tonnes"].sum()
    held = staged.frame("opening").groupby("item")["stock"].sum()
    on_offer = staged.frame("purchases").groupby("item")["max_tonnes"].sum()
    products = tables["products"][["product", "family", "ratio_min", "ratio_max"]]
    findings = []
    for product, family, low, high in products.itertuples(index=False):
        bases = tables["bases"][tables["bases"]["family"] == family]
        if bases.empty:
            continue  # it is only bought
        names, acidity = bases["base"].to_numpy(), 1 / bases["ratio"].to_numpy()
        levels = attributes.reindex(names)
        ratio = [
            _Demand(acidity - 1 / low, say("ratio at least {bound:g}", bound=low)),
            _Demand(1 / high - acidity, say("ratio at most {bound:g}", bound=high)),
        ]
        demands = list(ratio)
        for row in (row for row in limits if row["product"] == product):
            share = (names == row["base"]).astype(float)
            demands += _bounds("blend_limits", row, ["min_share", "max_share"], share, row["base"])
        for row in (row for row in specifications if row["product"] == product):
            demands += _bounds(
                "specifications", row, ["min", "max"], levels[row["attribute"]].to_numpy(), row["attribute"]
            )
        if _is_met(demands, len(names)) or not _is_met(ratio, len(names)):
            continue
        for demand in list(demands):  # keep only those without which a mix would exist
            rest = [other for other in demands if other is not demand]
            demands = demands if _is_met(rest, len(names)) else rest
        message = say_count(
            "No mix of the bases gives {product} {bounds}. Widen a bound, or check the bases' values.",
            "No mix of the bases gives {product} {bounds} together. Widen a bound, or check the "
            "bases' values.",
            len(demands),
            product=product,
            bounds=listed(each.wording for each in demands),
        )
        severity: Any = "error" if due[product] > held[product] + on_offer.get(product, 0) else "warning"
        kind = "specification out of reach" if severity == "warning" else None
        findings.append(Finding(severity, message, **demands[-1].place or {}, kind=kind))
    return findings
