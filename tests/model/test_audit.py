"""Tampered plans. Plans that break a limit, but are otherwise consistent, are in test_constraints.py."""

import re
from functools import cache
from math import nan
from pathlib import Path

import pandas as pd
import pytest

import fcoj_model
from fcoj_model.model.audit import audit
from tests.model.solving import known, solve


@cache
def sound(**settings):
    season = known("paper-1", **settings)
    return season, solve(season)


def faults(tables=None, figures=None, **settings):
    season, plan = sound(**settings)
    return "\n".join(audit(season, plan.tables | (tables or {}), plan.figures.model_copy(update=figures)))


@pytest.mark.parametrize(
    ("table", "column", "value", "complaint"),
    [
        ("harvest", "boxes", -1, "harvest.boxes holds a negative"),
        ("blend", "tonnes", nan, "blend.tonnes holds a negative or missing"),
        ("blend", "base", "BA99", "unknown product, period or base"),
        ("harvest", "period", "2026-06", "picked where it is not available"),
        ("harvest", "boxes", None, "is not what its fruit yields"),
        ("orchard", "boxes_left", None, "is not the lot less what is picked"),
        ("lots", "planned", None, "lots does not match"),
        ("lots", "unpicked", None, "lots does not match"),
        ("periods", "boxes", None, "periods does not match"),
        ("production", "tonnes", None, "is not what its fruit yields"),
        ("blend", "tonnes", None, "does not balance"),
        ("stock", "closing", None, "does not balance"),
        ("stock", "shortage", None, "does not balance"),
        ("quality", "tonnes", None, "quality does not match"),
        ("quality", "acidity", None, "quality does not match"),
        ("quality", "ratio", None, "quality does not match"),
        ("quality", "early_share", None, "quality does not match"),
        ("quality", "ratio_target", None, "quality does not match"),
        ("costs", "amount", None, "is not quantity times price"),
    ],
)
def test_one_changed_cell(table, column, value, complaint):
    """With no value given, the cell grows by 0.1% and 5."""
    frame = sound()[1].tables[table].copy()
    frame.loc[0, column] = frame.loc[0, column] * 1.001 + 5 if value is None else value
    assert complaint in faults({table: frame})


@pytest.mark.parametrize(
    "table", ["harvest", "orchard", "production", "blend", "quality", "stock", "costs", "lots", "periods"]
)
def test_a_lost_or_doubled_row(table):
    frame = sound()[1].tables[table]
    assert faults({table: frame[1:]})
    assert faults({table: pd.concat([frame, frame[:1]])})


def test_stock_and_shortage_that_cancel():
    stock = sound()[1].tables["stock"].copy()
    stock.loc[0, ["closing", "shortage"]] += 5
    assert "both in stock and short" in faults({"stock": stock})


def test_limits_bent_without_leave():
    bent = solve(known("too-much-fruit", on_infeasible="relax")).tables["violations"]
    assert "which the settings do not allow" in faults({"violations": bent})


@pytest.mark.parametrize(
    ("figure", "factor", "settings", "complaint"),
    [
        ("cost", 1.0001, {}, "cost is not the sum"),
        ("min_cost", 1.0001, {}, "cost is below min_cost"),
        ("min_cost", 0.9999, {}, "further above it than the settings allow"),
        ("min_cost", 0.9999, {"cost_slack": 0.001}, "further above it than the settings allow"),
        ("ratio_deviation", 0.999, {}, "ratio_deviation is not that of the blends"),
        ("ratio_deviation_at_min_cost", 0.5, {}, "made the ratio deviation worse"),
        ("shortage_at_min_cost", 0.5, {"cost_slack": 0.001}, "spent on more shortage"),
        ("base_shortage", 0.5, {}, "base_shortage is not"),
        ("product_shortage", nan, {}, "product_shortage is not"),
    ],
)
def test_a_changed_figure(figure, factor, settings, complaint):
    true = getattr(sound(**settings)[1].figures, figure)
    assert complaint in faults(figures={figure: true * factor}, **settings)


def test_the_audit_imports_nothing_that_builds_the_model_or_its_tables():
    package = Path(fcoj_model.__file__).parent
    allowed = {f"fcoj_model.schema.{name}" for name in ("audit", "figures", "season")} | {"fcoj_model.topics"}
    files = list(package.rglob("audit.py"))
    assert len(files) > 4
    for file in files:
        assert set(re.findall(r"^ *(?:from|import) (fcoj_model\S*)", file.read_text(), re.M)) <= allowed, file
