from dataclasses import replace

import pytest

from fcoj_model.schema.analyses import ANALYSES
from fcoj_model.schema.figures import Figures
from fcoj_model.schema.tables import Table, key, number, optional, text
from fcoj_model.topics import OUTPUTS, STAGED, TABLES
from fcoj_model.warehouse import shape
from tests.release import stored


@pytest.fixture
def old(home):
    """The first release's HOME, as this test's FCOJ_HOME."""
    return stored.unpack(home.parent)


@pytest.fixture
def grown(monkeypatch):
    """Declarations as a later release might have them. New columns come first, the most awkward place."""

    def declare(tables, table):
        monkeypatch.setitem(tables, table.name, table)

    def widened(table, *columns):
        return replace(table, columns=(*columns, *table.columns))

    class MoreFigures(Figures):
        wasps: float | None = None

    for tables in (TABLES, STAGED):
        declare(tables, Table("hives", "", (key("hive"), number("bees", "", "")), optional=True))
    demand = widened(STAGED["demand"], optional(key("aisle")), optional(number("weight", "", ""), 1))
    for tables in (TABLES, STAGED):
        declare(tables, demand)
    declare(OUTPUTS, Table("honey", "", (key("hive"), number("jars", "", ""))))
    declare(OUTPUTS, widened(OUTPUTS["harvest"], text("crew")))
    declare(ANALYSES, widened(ANALYSES["scenarios"], text("remark")))
    monkeypatch.setattr(shape, "Figures", MoreFigures)
