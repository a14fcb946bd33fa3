"""Few warnings, and the gravest first."""

from datetime import date

import openpyxl
import pytest

from fcoj_model import plan
from fcoj_model.findings import doubt, error, warning
from fcoj_model.inputs import staging
from fcoj_model.triage import triaged
from fcoj_model.validation.books import changes
from fcoj_model.validation.books.balance import Balances
from fcoj_model.validation.books.ledger import Ledger
from fcoj_model.validation.books.reconciliation import lacking
from fcoj_model.validation.books.repeats import repeats
from fcoj_model.validation.checks import run_checks
from tests.inputs.one_table import read
from tests.inputs.small_season import HARVESTED, SHIPPED, STOCK, TABLES, periods, request, season, write
from tests.support import query


def test_errors_stay_apart_and_warnings_of_a_kind_are_one_in_the_order_of_their_stakes():
    lots = [
        warning(f"{name}.", kind="lot", subject=name, stake=t) for name, t in [("A", 1), ("B", 30), ("C", 9)]
    ]
    doubts = [doubt("change", "Cause."), doubt("unit", "Small.", stake=2), doubt("unit", "Large.", stake=5)]
    errors = [error("Wrong.", row=row, kind="cell") for row in (2, 3)]
    told = triaged([warning("Note."), warning("Dry.", stake=35), *lots, *doubts, *errors, *lots])
    assert [each.message for each in told] == [
        *["Wrong.", "Wrong.", "Cause.", "Large.", "Small."],
        *["B. More of this kind: C and A.", "Dry.", "Note."],
    ]
    assert (told[5].stake, [part["subject"] for part in told[5].as_dict()["parts"]]) == (40, ["B", "C", "A"])
    assert triaged(told) == told


def test_doubts_of_one_kind_stay_on_their_own_tables():
    told = triaged(doubt("cancelled", "Gone.", table=table, kind="row") for table in ("demand", "shipped"))
    assert [each.table for each in told] == ["demand", "shipped"]


def growers(folder, picked):
    """A lot of 10,000 boxes for each figure, whose picking ended with P1. The market has 400,000 still to pick."""
    names = [f"G{number}" for number in range(len(picked))]
    return season(
        folder,
        suppliers=";".join(["supplier,spot;Market,1", *(f"{name},0" for name in names)]),
        harvest_forecast=";".join(
            ["supplier,fruit,boxes", *(f"{n},Pera,10000" for n in names), "Market,Pera,400000"]
        ),
        availability="supplier,fruit,base,period,available;*,*,*,P1,1;Market,*,*,*,1",
        fruit_prices="supplier,fruit,period,price;*,*,*,10",
        harvested=";".join(
            [HARVESTED, *(f"2025-07-05,{n},Pera,{b}" for n, b in zip(names, picked, strict=True))]
        ),
        stock=f"{STOCK};2025-07-11,Mid,{sum(picked) / 250 - 60}",
    )


def advice(folder):
    with staging.in_memory(request(folder).snapshot()) as staged:
        return triaged(run_checks(staged.db, staged.files(), set(), advice=True))


def test_small_misses_are_told_only_if_they_lean_one_way(tmp_path):
    assert advice(growers(tmp_path / "even", [10_019, 9_950, 10_700, 9_300] * 3)) == []
    [told] = advice(growers(tmp_path / "short", [9_300] * 12))
    assert "12 lots ended near their forecasts, but together they missed them by 8,400 boxes, or -7%" in str(
        told
    )


@pytest.mark.system
def test_large_misses_are_one_warning_whose_parts_are_published(tmp_path, home):
    result = plan(growers(tmp_path / "season", [10_019, 12_000, 5_000, 9_950, 8_500]))
    [told] = [each for each in result.findings if each.table == "harvest_forecast"]
    assert told.message.startswith("5,000 boxes of G2 / Pera are written off")
    assert told.message.endswith("G1 / Pera (2,000 boxes over) and G4 / Pera (1,500 boxes written off).")
    assert query(home, 'SELECT file, "row", stake FROM current_finding_parts ORDER BY stake DESC') == [
        ("harvest_forecast.csv", row, tonnes) for row, tonnes in [(4, 20), (3, 8), (6, 6)]
    ]
    assert "harvest_forecast.csv, row 6" in result.report.read_text().partition("All 3 of this kind")[2]
    assert openpyxl.load_workbook(result.folder / "plan.xlsx")["finding_parts"].max_row == 4


def books(folder, check, **tables):
    snapshot, path = request(season(folder / "season", **tables)).snapshot(), folder / "run.duckdb"
    assert snapshot.findings == []
    staging.stage(snapshot, path)
    with staging.opened(path) as staged:
        return list(check(Balances(Ledger.of(staged, staged.tables()))))


@pytest.mark.parametrize(
    ("first", "held", "doubts"),
    [("2025-07-01,Juice,5;", 0.6, 0), ("2025-07-01,Juice,5;", 5, 1), ("", 5, 0)],
    ids=["dregs", "always listed before", "left out before when empty"],
)
def test_a_tank_that_the_count_leaves_out(tmp_path, first, held, doubts):
    stock = f"{STOCK};2025-07-01,Mid,500;{first}2025-07-08,Mid,500;2025-07-08,Juice,{held};2025-07-15,Mid,500"
    logs = {
        "harvested": f"{HARVESTED};2025-07-10,Farm,Pera,40000",
        "shipped": f"{SHIPPED};2025-07-12,Juice,{160 + held}",
    }
    assert len(books(tmp_path, lacking, stock=stock, **logs)) == doubts


@pytest.mark.parametrize(
    ("header", "cells", "boxes", "rows"),
    [
        ("Nº Ticket", ["71", "72"], 5_831, []),
        ("ticket", ["71", "71"], 540, [3]),
        ("ticket", ["", ""], 540, []),
        ("Placa", ["ABC1D23", "ABC1D23"], 540, []),
        ("Nota Fiscal", ["9", "9"], 540, [3]),
    ],
)
def test_a_ticket_is_no_news_and_tells_equal_rows_from_repeats(tmp_path, header, cells, boxes, rows):
    log = ";".join([f"{HARVESTED},{header}", *(f"2025-07-05,Farm,Pera,{boxes},{cell}" for cell in cells)])
    found = books(tmp_path, repeats, harvested=log, stock=f"{STOCK};2025-07-11,Mid,9")
    assert [each.row for each in found] == rows


def test_renamed_periods_are_compared_by_their_dates(tmp_path):
    folder = season(tmp_path, harvested=HARVESTED, stock=f"{STOCK};2025-07-11,Mid,0")
    demand = TABLES["demand"].replace("P", "S")

    def told(demand):
        write(folder / "2025-07-11", periods=periods(2025).replace("P", "S"), demand=demand)
        return [
            each.message for each in changes.since_replaced(request(folder).snapshot(), date(2025, 7, 11))
        ]

    assert told(demand) == []
    assert "-50%, from 180 in demand.csv to 90" in told(demand.replace("100", "10"))[0]


@pytest.mark.parametrize(
    ("header", "sound", "struck"),
    [
        ("Situação", "Aberto", "Cancelado"),
        ("status", "Open", "9 - CANCELLED by customer"),
        ("Status NF", "Autorizada", "NF-e cancelada"),
        ("Cancelado?", "Não", "Sim"),
        ("is_void", "0", "1"),
        ("Estornado", "", "X"),
        ("Data de cancelamento", "00/00/0000", "13/07/2025"),
        ("obs", "não cancelado", "cancelado"),
        ("notes", "replaces the cancelled order", "Void"),
    ],
)
def test_a_row_marked_as_cancelled_is_doubted_and_still_counts(header, sound, struck):
    for table, head, row in [
        ("demand", "order;product;period", "{};Juice;2025-07"),
        ("shipped", "date;product", "2025-07-0{};Juice"),
    ]:
        typed = read(
            table, f"{head};tonnes;{header}\n{row.format(1)};30;{sound}\n{row.format(2)};12;{struck}\n"
        )
        assert [(f.doubt, f.row, f.column, f.stake) for f in typed.findings] == [("cancelled", 3, header, 12)]
        assert typed.frame["tonnes"].sum() == 42


def test_a_cancelled_row_that_no_longer_counts_is_sound():
    rows = ["01;Juice;30;Estornado", "02;Juice;-30;Estornado", "03;Juice;0;Cancelado", "04;Juice;7;Faturado"]
    assert (
        read("shipped", "date;product;tonnes;status\n" + "".join(f"2025-07-{r}\n" for r in rows)).findings
        == []
    )


def test_a_cancelled_row_in_a_table_without_quantities_or_in_a_wide_one():
    assert [f.row for f in read("suppliers", "supplier;spot;status\nA;0;ok\nB;0;cancelled\n").findings] == [3]
    wide = read("demand", "product;status;2025-07;2025-08\nJuice;open;1;2\nPulp;cancelled;3;4\n")
    assert [(f.row, f.stake) for f in wide.findings] == [(3, 7)]


def test_a_status_that_is_not_understood_is_said_to_be_unread():
    [found] = read("shipped", "date;product;tonnes;status\n2025-07-01;Juice;5;C\n").findings
    assert (found.doubt, found.message) == (None, "The column 'status' is not read.")
