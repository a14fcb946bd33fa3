"""What ERPs, pivot tables and people put in one file is read right, or named in a finding."""

import io
from dataclasses import replace
from datetime import UTC, date, datetime

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from fcoj_model.inputs.reading import grids
from fcoj_model.inputs.reading.cells import BRAZIL, read_date, read_number
from fcoj_model.inputs.reading.period_labels import days_meant
from fcoj_model.schema.tables import LOG_DATE, Column, Table, key, number, optional, starred
from tests.inputs.one_table import PERIODS, read, rows, said

HEAD = "product;period;tonnes\n"
BODY = "Juice;2025-07;1620,5\nJuice;2025-08;40\nPulp;2025-07;13,75\n"
DEMAND = [("Juice", "2025-07", 1620.5), ("Juice", "2025-08", 40), ("Pulp", "2025-07", 13.75)]
WIDE = "Juice;1620,5;40\nPulp;13,75;\n"
LOG = "date;product;tonnes\n"

SAME = {
    "Portuguese": "Produto;Período;Toneladas (t)\n" + BODY,
    "Power BI": "demand[product];'my calendar'[period];Sum of tonnes\n" + BODY + "\nNo filters applied\n",
    "a quantity with its unit": "Material;Mês;Quantidade (t)\n" + BODY,
    "a quantity beside its unit": "Material;Mês;Qtd.;UM\n" + BODY.replace("\n", ";TO\n"),
    "a row of units": HEAD + ";(aaaa-mm);t\n" + BODY,
    "dashes for units": HEAD + ";;-\n" + BODY,
    "units in the cells": HEAD + BODY.replace("\n", " t\n"),
    "a title with the right unit": "Demanda (toneladas), Fazenda - MT, tambores de 270 kg\n" + HEAD + BODY,
    "a title with a figure": "Safra;;2025\n" + HEAD + BODY,
    "footnotes": HEAD + BODY + "\nFonte: SAP, 10/10/2025\n* sujeito a revisão\n(3 rows)\n",
    "pages": "Lista 1\n" + HEAD + BODY.replace("Pulp", "Lista 2\n" + HEAD + "Pulp"),
    "a ruled list": "-----\n|product |period |tonnes |\n|-------|\n"
    + "".join(f"|{line.replace(';', ' |')} |\n" for line in BODY.splitlines())
    + "-----\n",
    "cells as formulas": HEAD + BODY.replace("Juice", '="Juice"').replace("40", '="40"'),
    "a pivot": "Soma de tonnes;period\nproduct;07.2025;08.2025\n" + WIDE,
    "a compact pivot": "Sum of tonnes;Column Labels\nRow Labels;Jul 2025;2025 ago\n" + WIDE,
    "order lines": "Nº pedido;" + HEAD + "1;Juice;2025-07;1620,2\n1;Juice;2025-08;40\n1;Pulp;2025-07;13,75\n"
    "2;JUICE;jul/25;0,3\n",
    "order lines in a wide table": "order;product;202507;202508\n1;Juice;1620;40\n2;Juice;0,5;\n3;Pulp;13,75;\n",
    "all in one column": [[line] for line in (HEAD + BODY).splitlines()],
    "a pivot of pandas": pd.DataFrame(DEMAND, columns=["product", "period", "tonnes"]).pivot(
        index="product", columns="period"
    ),
    "no last line end": (HEAD + BODY).rstrip(),
}


@pytest.mark.parametrize("form", SAME)
def test_a_form_is_read_with_no_finding(form):
    typed = read("demand", SAME[form])
    assert (rows(typed), typed.findings) == (DEMAND, [])


MANY = "".join(f"Juice;P{n};{3000 + n},25\n" for n in range(8))
NAMED = {
    "rows above the header": (BODY + HEAD + "Pulp;2025-08;1\n", "error", 1, "rows 1, 2 and 3"),
    "an unknown row above it": ("Juise;2025-13;5\n" + HEAD + BODY, "warning", 1, "above the header"),
    "a second header": (HEAD + BODY + "period;product;tonnes\n2025-08;Pulp;1\n", "error", 5, "second header"),
    "other months below": (
        "product;jul/25;ago/25\n" + WIDE + "product;set/25\nPulp;4\n",
        "error",
        4,
        "second",
    ),
    "rows pasted beside": (HEAD + BODY + ";;;Pulp;2025-08;1\n", "error", 5, "beside"),
    "a remark": (HEAD + BODY + "conferido pelo setor comercial\n", "warning", 5, "taken for a note"),
    "filters": (HEAD + BODY + '"Applied filters:\nplant is A"\n', "warning", 5, "Applied filters"),
    "a capped export": (
        HEAD + BODY + "Exported data exceeded the allowed volume.\n",
        "error",
        5,
        "left rows out",
    ),
    "failed lookups": (HEAD + BODY + "#N/A;#N/A;#N/A\n", "error", 5, "not a number"),
    "a pivot that counts": ("Contagem de tonnes\nproduct;jul/25;ago/25\n" + WIDE, "error", 1, "not the sum"),
    "labels written once": (HEAD + "Juice;2025-07;1\n;2025-08;2\n;2025-09;3\n", "error", 3, "Repeat"),
    "kg in the header": (HEAD.replace("tonnes", "tonnes (kg)") + BODY, "error", 1, "'kg'"),
    "an unknown unit": (HEAD.replace("tonnes", "tonnes (bags)") + BODY, "error", 1, "unit 'bags'"),
    "kg as the header": (HEAD.replace("tonnes", "KG") + BODY, "error", 1, "'KG'"),
    "thousands in the header": (HEAD.replace("tonnes", "toneladas_mil") + BODY, "error", 1, "'mil'"),
    "thousands above it": (";;mil t\n" + HEAD + BODY, "error", 1, "'mil t'"),
    "kg in the title": ("Demanda 2025 - valores em kg\n" + HEAD + BODY, "error", 1, "kg'"),
    "kg below the header": (HEAD + ";;kg\n" + BODY, "error", 2, "'kg'"),
    "a unit in a footnote": (HEAD + BODY + "* em milhares de toneladas\n", "error", 5, "milhares"),
    "kg in a cell": (HEAD + BODY.replace("40", "40 kg"), "error", 3, "'kg'"),
    "drums in a unit column": ("product;period;tonnes;UM\nJuice;2025-07;4;TB\n", "error", 2, "'TB'"),
    "cut in a number": (HEAD + MANY + "Pulp;P1;37", "warning", 10, "cut short"),
    "cut in the decimals": (HEAD + MANY + "Pulp;P1;3710,2", "warning", 10, "cut short"),
    "cut between cells": (HEAD + MANY + "Pulp;P", "error", 10, "cut short"),
    "a wide row cut": ("product;jul/25;ago/25\nJuice;1;2\nPulp;3", "error", 3, "cut short"),
}


@pytest.mark.parametrize("slip", NAMED)
def test_a_slip_gets_one_finding_that_names_it(slip):
    content, severity, row, words = NAMED[slip]
    typed = read("demand", content)
    assert said(typed) == [(severity, row)]
    assert words in typed.findings[0].message


def test_a_name_without_figures_stays_a_row():
    assert list(read("demand", HEAD + BODY + "Pulp\n").frame["_row"]) == [2, 3, 4, 5]


def test_two_blocks_with_one_header_are_both_read():
    typed = read("stock", "Fábrica\nitem;tonnes\nMid;5\n\nTerminal\nitem;tonnes\nJuice;7\n")
    assert (rows(typed), said(typed)) == ([("Mid", 5), ("Juice", 7)], [("warning", 5)])


@pytest.mark.parametrize(
    ("table", "text", "expected"),
    [
        (
            "shipped",
            "date;product;tonnes;UM\n2025-07-01;Juice;2;TO\n2025-07-02;Juice;517142;KG\n",
            [2, 517.142],
        ),
        ("harvested", "date;supplier;fruit;boxes;unidade\n2025-07-01;Farm;Pera;4080;kg\n", [100]),
    ],
)
def test_a_unit_column_converts_with_a_warning(table, text, expected):
    typed = read(table, text)
    assert [row[-1] for row in rows(typed)] == expected
    assert [finding.severity for finding in typed.findings] == ["warning"]


@pytest.mark.parametrize(
    ("table", "text", "words"),
    [
        ("fruit_prices", "supplier;fruit;period;price (R$/cx de 40,8 kg)\n*;*;*;5\n", None),
        ("fruit_prices", "supplier;fruit;period;price;UM\n*;*;*;5;CX\n", None),
        ("fruit_prices", "supplier;fruit;period;price (R$/t)\n*;*;*;5\n", "'R$/t'"),
        ("fruit_prices", "supplier;fruit;period;price\n*;*;*;R$ 5\nFarm;*;*;US$ 1\n", "BRL and USD"),
        ("fruit_prices", "supplier;fruit;period;price\n*;*;*;-\n", "A dash"),
        ("early_limits", "base;period;max_share (%)\n*;*;15%\n", None),
        ("early_limits", "base;period;max_share (%)\n*;*;1\n", "'%'"),
        ("stock_limits", "item;period;max_tonnes\n*;*;-\n", "A dash"),
    ],
)
def test_prices_shares_and_dashes(table, text, words):
    messages = [finding.message for finding in read(table, text).findings]
    assert [words in message for message in messages] == ([True] if words else [])


def test_dashes_nulls_and_rounding_noise():
    products = (
        "product;ratio_min;ratio_max;ratio_target;opening_backlog\nA;13;15;NULL; R$ -   \nB;13;15;14;-\n"
    )
    assert rows(read("products", products)) == [("A", 13, 15, None, 1, 0), ("B", 13, 15, 14, 1, 0)]
    stock = "item;tonnes\nMid;-2.8e-14\nJuice; -   \nPulp;-0.01\n"
    assert rows(read("stock", stock)) == [("Mid", 0), ("Juice", 0), ("Pulp", -0.01)]


def test_x_means_yes_and_only_beside_it_does_empty_mean_no():
    assert rows(read("suppliers", "supplier;spot\nA;\nB;X\n")) == [("A", 0), ("B", 1)]
    assert rows(read("suppliers", "supplier;spot\nA;\nB;1\n")) == [("A", None), ("B", 1)]


@pytest.mark.parametrize("text", ["1.234,50-", "(1.234,50)", "R$ (1.234,50)", "'-1234,5", "−1 234,5 €"])
def test_a_negative_number_as_accounts_write_it(text):
    assert read_number(text) == {BRAZIL: -1234.5}


@pytest.mark.parametrize(
    "text",
    [
        "01-Jul-2025 14:30",
        "01JUL2025",
        "terça-feira, 1º de julho de 2025",
        "Tuesday, July 1, 2025",
        "20250701143000",
        "01/07/2025 às 14h30",
        "2025-07-01 00:00:00-03:00",
        "2025-07-02T01:00:00.000Z",
        "2025-07-02 02:59:59+00",
        "2025-07-02 1:00 AM UTC",
    ],
)
def test_a_form_of_the_first_of_july(text):
    assert read_date(text)[BRAZIL] == date(2025, 7, 1)


@pytest.mark.parametrize("label", ["09.2025", "Sept 2025", "202509", "2025M09", "set25", "2025/Set"])
def test_a_month_label_matches_but_leaves_plan_ids_as_they_were(label):
    assert (PERIODS.match(label), days_meant(label)) == ("2025-09", set())


def parquet(**columns):
    data = io.BytesIO()
    pq.write_table(pa.table(columns), data)
    return grids.from_parquet("file.parquet", data.getvalue())


@pytest.mark.parametrize(
    ("zone", "day"), [("America/Sao_Paulo", "2025-07-31"), ("Europe/Lisbon", "2025-08-01")]
)
def test_an_evening_in_utc_falls_on_the_planners_day(monkeypatch, zone, day):
    monkeypatch.setenv("FCOJ_TIMEZONE", zone)
    columns = {"date": [datetime(2025, 8, 1, 1, tzinfo=UTC)], "product": ["Juice"], "tonnes": [5]}
    query = grids.from_records("file.sql", list(columns), zip(*columns.values(), strict=True))
    for content in (LOG + "2025-08-01T01:00:00Z;Juice;5\n", parquet(**columns), pd.DataFrame(columns), query):
        typed = read("shipped", content)
        assert (rows(typed), typed.findings) == ([(day, "Juice", 5)], [])


@pytest.mark.parametrize("midnight", ["2025-08-01T00:00:00Z", "2025-08-01 12:00:00 AM +00:00"])
def test_dates_that_were_given_a_zone_keep_their_day_with_a_warning(midnight):
    typed = read("shipped", LOG + f"{midnight};Juice;5\n")
    assert (rows(typed), said(typed)) == ([("2025-08-01", "Juice", 5)], [("warning", None)])


def test_parquet_with_binary_text_lists_and_a_date_beyond_the_last():
    never = pa.array([253402311599 * 10**6], pa.timestamp("us", "UTC"))
    grid = parquet(date=[date(2025, 7, 1)], product=[b"Juice"], tonnes=[5], _to=never, _tags=[["a"]])
    assert rows(read("shipped", grid)) == [("2025-07-01", "Juice", 5)]
    assert said(read("shipped", parquet(date=never, product=["Juice"], tonnes=[5]))) == [("error", 2)]


THOUSANDS = "".join(f"2025-07-01;Juice;49.{n:03}\n" for n in range(1, 41))


def test_one_cell_does_not_overrule_the_locale():
    typed = read("shipped", LOG + THOUSANDS + "2025-07-01;Juice;22224.0\n", "pt-BR")
    assert (said(typed), typed.frame["tonnes"][0]) == ([("error", 42)], 49001)
    assert said(read("shipped", LOG + "03/04/2025;Juice;1\n09/25/2025;Juice;1\n", "pt-BR")) == [("error", 3)]


def test_with_no_locale_one_cell_that_settles_many_is_named():
    [finding] = read("shipped", LOG + THOUSANDS + "2025-07-01;Juice;22224.0\n").findings
    assert "only because of '22224.0'" in finding.message


def test_a_file_wholly_in_the_other_locale_is_read():
    typed = read(
        "demand", "product,period,tonnes\nJuice,P1,4.125\nJuice,P2,1620.92\nJuice,P3,13.5\n", "pt-BR"
    )
    assert ([row[-1] for row in rows(typed)], typed.findings) == ([4.125, 1620.92, 13.5], [])


@pytest.mark.parametrize(
    ("days", "tonnes", "column"),
    [
        ([date(2025, 1, 7), date(2025, 8, 7), "15/07/2025"], [1, 2, 3], "date"),
        (["2025-07-01"] * 3, ["1.163.666", 558.198, "1.050.219"], "tonnes"),
        (["2025-07-01"] * 3, [4199325, "3978.6", 3332331], "tonnes"),
        ([date(2025, 7, 1), date(2025, 7, 20), "25/07/2025"], [13.75, "1.620,92", 40], None),
    ],
)
def test_a_sheet_that_excel_half_converted_is_refused(days, tonnes, column):
    sheet = [["date", "product", "tonnes"], *([day, "Juice", n] for day, n in zip(days, tonnes, strict=True))]
    found = [(f.severity, f.column) for f in read("shipped", sheet, as_of=date(2025, 7, 10)).findings]
    assert found == ([("error", column)] if column else [])


@pytest.mark.parametrize(
    ("header", "labels", "tonnes", "warnings"),
    [
        ("Tanque", ["T1", "T2"], [0.3], 0),
        ("tank_no", ["1", "2"], [0.3], 0),
        ("Ala", ["Norte", "Sul"], [0.3], 1),
        ("tank", ["T1", "t1"], [0.1, 0.2], 0),
        ("tank", ["T1", ""], [0.1, 0.2], 0),
        ("tank", ["T1", "Total"], [0.1], 1),
        ("version", ["old", "new"], [0.1, 0.2], 1),
        ("brix", ["65", "66"], [0.1, 0.2], 1),
        ("notes", ["first", "second"], [0.1, 0.2], 0),
    ],
)
def test_rows_add_up_only_where_a_column_tells_them_apart(header, labels, tonnes, warnings):
    typed = read("stock", f"{header};item;tonnes\n{labels[0]};Mid;0,1\n{labels[1]};Mid;0,2\n")
    assert (list(typed.frame["tonnes"]), len(typed.findings)) == (tonnes, warnings)


def test_tanks_of_different_counts_stay_apart():
    text = "tank;date;item;tonnes\nA;2025-07-01;Mid;1\nB;2025-07-01;Mid;2\nA;2025-08-01;Mid;4\n"
    assert rows(read("stock", text)) == [("Mid", "2025-07-01", 3), ("Mid", "2025-08-01", 4)]


def test_tables_of_other_shapes():
    closed = Table("closed_days", "", (LOG_DATE, optional(starred("site"))))
    assert rows(read(closed, "Feriados\ndata\n2025-07-09\n25/12/2025\nFonte: RH\n")) == [
        ("2025-07-09",),
        ("2025-12-25",),
    ]
    assert said(read(closed, "date\n2025-07-09\n31/02/2025\n")) == [("error", 3)]
    assert said(read(closed, "2025-07-09\ndate\n2025-07-10\n")) == [("error", 1)]
    arrives = replace(LOG_DATE, name="arrives", key=False)
    moved = Table("transferred", "", (LOG_DATE, key("origin"), number("tonnes", "t", ""), arrives), log=True)
    typed = read(
        moved, "data;origem;toneladas;chegada\n01/07/2025;A;5;20/08/2025\n", "en-US", date(2025, 7, 5)
    )
    assert said(typed) == [("error", 2)]
    limits = [optional(Column(name, "number", "")) for name in ("min", "max", "value", "days")]
    text = "atributo;mín;máx;valor;dias\noil;1;2;3;4\n"
    assert rows(read(Table("limits", "", (key("attribute"), *limits)), text)) == [("oil", 1, 2, 3, 4)]
