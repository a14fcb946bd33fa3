"""A table that is only declared is checked for its keys, cells and names."""

from dataclasses import replace

import pandas as pd
import pytest

from fcoj_model.schema.tables import Column, Table, key, new_name, optional, starred
from fcoj_model.topics import DECLARED_IN, STAGED
from fcoj_model.validation.declared import check_declarations

DAY, NEXT_DAY = pd.Timestamp("2025-12-25"), pd.Timestamp("2025-12-26")
NEW = [
    Table("ports", "", (new_name("port"), Column("open", "flag", "")), optional=True),
    Table(
        "routes", "", tuple(replace(key(end), refers_to="port") for end in ("start", "end")), optional=True
    ),
    Table("holidays", "", (Column("date", "date", "", key=True), optional(starred("port"))), optional=True),
]


@pytest.fixture(autouse=True)
def declared(monkeypatch):
    for table in NEW:
        monkeypatch.setitem(STAGED, table.name, table)
    monkeypatch.setitem(DECLARED_IN, "port", [("ports", "port")])


def found(unreadable=(), **tables):
    frames = {name: pd.DataFrame(columns) for name, columns in tables.items()}
    frames = {name: f.assign(_file=f"{name}.csv", _row=f.index + 2) for name, f in frames.items()}
    return [str(finding) for finding in check_declarations(frames, {}, set(unreadable))]


def test_names_are_known_by_their_kind_not_their_column():
    ports = {"port": ["Santos", "Ghent", "*"], "open": [1.0, 2.0, None]}
    assert found(ports=ports, routes={"start": ["Santos"], "end": ["Gent"]}) == [
        "ports.csv, row 4, port: port is *, but must be a name: `*` is not allowed here.",
        "ports.csv, row 4, open: The cell is empty. Fill in the open.",
        "ports.csv, row 3, open: open is 2, but must be 0 or 1.",
        "routes.csv, row 2, end: Unknown port 'Gent'. Did you mean 'Ghent'?",
    ]


def test_a_name_whose_table_is_not_given_is_unknown_unless_that_table_was_refused():
    holidays = {"date": [DAY, NEXT_DAY], "port": ["*", "Santos"]}
    assert found(holidays=holidays) == [
        "holidays.csv, row 3, port: Unknown port 'Santos'. The season has no ports table. Add one that names it."
    ]
    assert found(["ports"], holidays=holidays) == []


@pytest.mark.parametrize("port", [{}, {"port": [None] * 3}])
def test_an_optional_key_may_be_absent_or_empty_and_the_others_are_still_unique(port):
    assert found(holidays={"date": [DAY, NEXT_DAY, DAY], **port}) == [
        f"holidays.csv, row {row}, date: 2025-12-25 stands in more than one row. Keep one." for row in (2, 4)
    ]


def test_an_optional_key_that_is_used_is_needed_in_every_row():
    assert found(holidays={"date": [DAY, DAY], "port": ["*", None]}) == [
        "holidays.csv, row 3, port: The cell is empty. Fill in the port."
    ]


def test_repeated_quantities_are_to_be_added_up_and_a_log_may_repeat_its_keys():
    rows = {"date": [DAY, DAY], "tonnes": [5.0, 7.0]}
    first, _ = found(["products"], stock=rows | {"item": ["A", "A"]}, shipped=rows | {"product": ["A", "A"]})
    assert first.startswith("stock.csv, row 2, item: A stands in more than one row. If they all count, add")
