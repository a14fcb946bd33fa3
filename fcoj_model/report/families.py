"""Tonnes of more than one family. An item's are as stored; a total is as concentrate, or else of one family."""

import pandas as pd

from fcoj_model.language.messages import joined, say
from fcoj_model.schema.tables import CONCENTRATE, family_name
from fcoj_model.warehouse.plan_folders import PlanFolder


def has_families(plan: PlanFolder) -> bool:
    return not plan["items"].empty


def total_unit(plan: PlanFolder) -> str:
    return say("t as concentrate") if has_families(plan) else "t"


def _item(rows: pd.DataFrame) -> str:
    return next(name for name in ("item", "product", "base") if name in rows)


def converted(plan: PlanFolder, rows: pd.DataFrame, *columns: str) -> pd.DataFrame:
    """Rows about items, with those columns in tonnes of concentrate."""
    if not has_families(plan):
        return rows
    return rows.assign(**{name: plan.in_concentrate(rows, name, _item(rows)) for name in columns})


def total(plan: PlanFolder, rows: pd.DataFrame, column: str = "tonnes") -> float:
    return float(converted(plan, rows, column)[column].sum())


def with_family(plan: PlanFolder, rows: pd.DataFrame) -> pd.DataFrame:
    families = rows[_item(rows)].map(dict(zip(plan["items"]["item"], plan["items"]["family"], strict=True)))
    return rows.assign(family=families.astype("str").fillna(CONCENTRATE))


def of_family(plan: PlanFolder, name: str, family: str) -> str:
    """A title or label. A season that has only concentrate does not name it."""
    return joined(": ", [name, family_name(family)]) if has_families(plan) else name
