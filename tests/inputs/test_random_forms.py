"""A sound log in a random form gives the same typed rows; with a random slip, those rows or a finding."""

from datetime import date
from decimal import Decimal

from hypothesis import given, settings
from hypothesis import strategies as st

from tests.inputs.one_table import read, rows

ROWS = st.lists(
    st.tuples(
        st.dates(date(2025, 7, 1), date(2026, 6, 30)),
        st.sampled_from(["Juice", "Pulp"]),
        st.builds(
            lambda n, places: Decimal(n).scaleb(-places), st.integers(-(10**5), 10**7), st.integers(0, 3)
        ),
    ),
    min_size=2,
    max_size=6,
)
HEADERS = [
    ["date", "product", "tonnes"],
    ["Data", "Produto", "Toneladas (t)"],
    ["DATA (dd/mm/aaaa)", "Material", "Quantidade (TO)"],
    ["log[date]", "log[product]", "Sum of tonnes"],
]
DAYS = ["%Y-%m-%d", "%d.%m.%Y", "%Y%m%d", "%d-%b-%y 14:30", "%Y-%m-%dT23:30:00-03:00", "%A, %B %d, %Y"]
NEGATIVES = ["-{}", "{}-", "({})"]
FORMS = st.tuples(
    st.sampled_from(HEADERS),
    st.sampled_from(DAYS),
    st.sampled_from(NEGATIVES),
    st.sampled_from([",f", "f"]),
    st.permutations(range(3)),
    st.sampled_from([";", "\t", " | ", "sheet"]),
)
DRESSINGS = {
    "title": lambda lines, at: [["Expedição da safra (t)"], *lines],
    "footnote": lambda lines, at: [*lines, ["Fonte: SAP"]],
    "page break": lambda lines, at: [*lines[:at], ["-----"], lines[0], *lines[at:]],
    "empty row": lambda lines, at: [*lines[:at], ["", "", ""], *lines[at:]],
    "notes": lambda lines, at: [[*lines[0], "obs"], *([*line, "ok"] for line in lines[1:])],
}
SLIPS = {
    "header sorted in": lambda lines, at: [*lines[1 : at + 1], lines[0], *lines[at + 1 :]],
    "row shifted": lambda lines, at: [*lines[:at], ["", "", "", *lines[at]], *lines[at + 1 :]],
    "columns swapped": lambda lines, at: [*lines[:at], *(line[::-1] for line in [lines[0], *lines[at:]])],
    "row in one cell": lambda lines, at: [*lines[:at], [" ".join(lines[at])], *lines[at + 1 :]],
    "in kg": lambda lines, at: [["Valores em kg"], *lines],
}


def lines_of(log, form):
    header, day, negative, grouping, order, _ = form

    def number(amount):
        text = format(abs(amount), grouping).translate(str.maketrans(",.", ".,"))
        return negative.format(text) if amount < 0 else text

    lines = [header, *([when.strftime(day), name, number(amount)] for when, name, amount in log)]
    return [[line[at] for at in order] for line in lines]


def typed_from(lines, form):
    mark = form[-1]
    return read("shipped", lines if mark == "sheet" else "".join(mark.join(x) + "\n" for x in lines), "pt-BR")


def meant(log):
    return [(str(day), name, float(amount)) for day, name, amount in log]


@settings(max_examples=60)
@given(ROWS, FORMS, st.sampled_from(sorted(DRESSINGS)), st.integers(1, 2))
def test_a_form_gives_the_same_rows_and_no_finding(log, form, dressing, at):
    typed = typed_from(DRESSINGS[dressing](lines_of(log, form), at), form)
    assert (rows(typed), typed.findings) == (meant(log), [])


@settings(max_examples=60)
@given(ROWS, FORMS, st.sampled_from(sorted(SLIPS)), st.integers(1, 2))
def test_a_slip_is_never_read_in_silence(log, form, slip, at):
    typed = typed_from(SLIPS[slip](lines_of(log, form), at), form)
    if not typed.findings:  # then the row is kept with empty cells, which validation refuses
        assert len(typed.frame) == len(log)
        assert typed.frame["tonnes"].isna().any()
    assert {finding.table for finding in typed.findings} <= {"shipped"}
