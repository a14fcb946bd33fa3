"""Whatever is typed, the meant value is among a cell's readings, and no text crashes the reader."""

from contextlib import suppress
from datetime import date
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fcoj_model.errors import BadInput
from fcoj_model.inputs.reading.cells import BRAZIL, US, read_date, read_flag, read_number
from fcoj_model.inputs.reading.grids import from_csv
from fcoj_model.inputs.reading.typed import SeasonContext, read_table
from fcoj_model.topics import TABLES

DAYS = st.dates(date(2000, 1, 1), date(2099, 12, 31))
LOCALES = st.sampled_from([BRAZIL, US])
AMOUNTS = st.builds(
    lambda n, places: Decimal(n).scaleb(-places), st.integers(-(10**9), 10**9), st.integers(0, 4)
)


def typed(amount, locale, grouped):
    text = f"{amount:,f}" if grouped else f"{amount:f}"
    return text.translate(str.maketrans(",.", ".,")) if locale == BRAZIL else text


def read(text, name):
    table = TABLES[name].in_season(has_sites=False)
    return read_table(from_csv("file.csv", text.encode(), table), table, SeasonContext())


@given(AMOUNTS, LOCALES, st.booleans(), st.sampled_from(["{}", " {} ", "R$ {}", "R$\xa0{}", "${}"]))
def test_a_number_reads_back(amount, locale, grouped, dress):
    assert read_number(dress.format(typed(amount, locale, grouped)))[locale] == float(amount)


@settings(max_examples=40)
@given(st.lists(AMOUNTS, min_size=1, max_size=3), LOCALES, st.booleans())
def test_a_column_is_read_right_or_refused(amounts, locale, grouped):
    rows = "".join(f"A;P1;{typed(amount, locale, grouped)}\n" for amount in amounts)
    table = read("product;period;tonnes\n" + rows, "demand")
    refused = {finding.row for finding in table.findings if "locale" in finding.message}
    for row, (meant, got) in enumerate(zip(amounts, table.frame["tonnes"], strict=True), 2):
        assert row in refused or got == float(meant)


@given(DAYS, st.sampled_from(["%d/%m/%Y", "%d.%m.%y", "%Y-%m-%d", "%d-%b-%Y", "%d/%m/%Y 00:00:00"]))
def test_a_brazilian_date_reads_back(day, form):
    assert read_date(day.strftime(form))[BRAZIL] == day


@given(DAYS)
def test_a_us_date_and_an_excel_serial_read_back(day):
    assert read_date(f"{day.month}/{day.day}/{day.year}")[US] == day
    assert read_date(36526 + (day - date(2000, 1, 1)).days) == {BRAZIL: day, US: day}


@pytest.mark.system
@given(st.text() | st.text("0123456789.,-+/ eE%R$:"))
def test_any_text_gives_readings_or_none(text):
    assert {*read_number(text), *read_date(text), *read_flag(text)} <= {BRAZIL, US}


@settings(max_examples=40)
@given(
    st.permutations([("supplier", "Farm"), ("fruit", "Pera"), ("period", "P1"), ("min_boxes", "7")]),
    st.sampled_from(",;\t"),
    st.sampled_from([str.upper, str.title, " {} ".format, '"{}"'.format]),
    st.sampled_from(["_", " ", "-", ""]),
)
def test_a_header_is_found_in_any_order_and_spelling(columns, mark, spell, joint):
    header = mark.join(spell(name.replace("_", joint)) for name, _ in columns)
    table = read(f"Pedidos; 2025, julho\n{header}\n{mark.join(cell for _, cell in columns)}", "firm_harvest")
    assert table.findings == []
    assert list(table.frame.iloc[0, :4]) == ["Farm", "Pera", "P1", 7]


@settings(max_examples=40)
@given(
    st.lists(
        st.sampled_from(["product", "period", "tonnes", "Total", "1.5", "P1", *',,;"\n\n *']), max_size=25
    )
)
def test_any_file_gives_a_table_or_a_refusal(pieces):
    with suppress(BadInput):
        assert list(read("product," + "".join(pieces), "demand").frame)[:3] == ["product", "period", "tonnes"]
