import math
import re

import pandas as pd
import pytest

from fcoj_model.language import formats
from fcoj_model.report.charts import Chart, Series, stacked, ticks


@pytest.mark.parametrize(
    ("write", "value", "written"),
    [
        (formats.number, 1706.4, "1,706"),
        (formats.number, 20.0, "20"),
        (formats.number, 0.004, "0.004"),
        (formats.number, -1e-9, "0"),
        (formats.number, None, "–"),
        (formats.signed, -1_250_000, "−1.25\xa0M"),
        (formats.signed, 177_184_785, "+177.2\xa0M"),
        (formats.percent, 0.99999, ">99.9%"),
        (formats.percent, 0.00001, "<0.1%"),
        (formats.percent, 1.0, "100%"),
    ],
)
def test_a_little_is_never_written_as_nothing(write, value, written):
    assert write(value) == written


@pytest.mark.parametrize(
    ("low", "high", "labels"),
    [
        (0, 7_560_000, "0|2 M|4 M|6 M|8 M"),
        (-830_000, 70_000, "−1.0 M|−0.8 M|−0.6 M|−0.4 M|−0.2 M|0|0.2 M"),
        (11.5, 12.4, "11.4|11.6|11.8|12.0|12.2|12.4"),
        (0, 0, "0|0.2|0.4|0.6|0.8|1.0"),
    ],
)
def test_ticks_are_round_and_span_the_data(low, high, labels):
    assert "|".join(ticks(low, high).values()) == labels


def test_bars_stack_on_their_own_side_of_zero_and_meet_the_axis():
    chart = Chart("", "", ["a", "b"], stacked(pd.DataFrame({"x": [10, -10], "y": [20, 20]})))
    value_at = dict(chart.y_axis())
    spans = {
        series.name: [
            (value_at[float(a)], value_at[float(b)]) for a, b in re.findall(r" ([\d.]+)V([\d.]+)h", path)
        ]
        for series, path in chart.paths()
    }
    assert spans == {"x": [("0", "10"), ("0", "−10")], "y": [("10", "30"), ("0", "20")]}
    heights = {label: y for y, label in chart.y_axis()}
    assert (heights["30"], heights["−10"]) == (chart.top, chart.bottom)


def test_the_solvers_rounding_is_neither_an_axis_nor_a_chart():
    noise, limit = Series("x", [-2e-6, 4.82e-12], "line", ""), Series("most", [5, 5], "limit", "")
    assert Chart("", "", ["a", "b"], [noise, limit]).series == []
    chart = Chart("", "", ["a", "b"], [noise, Series("y", [0, 4], "bar", "")])
    assert [label for _, label in chart.y_axis()] == ["0", "1", "2", "3", "4"]


def test_a_line_is_not_drawn_across_a_gap():
    [(_, path)] = Chart("", "", list("abcd"), [Series("x", [1, 2, math.nan, 4], "line", "")]).paths()
    assert path.count("L") == 1


def test_of_many_series_the_smallest_are_summed():
    series = stacked(pd.DataFrame({f"lot {size}": [size] for size in range(501)}))
    assert [each.name for each in series] == [*(f"lot {size}" for size in range(489, 501)), "488 others"]
    assert sum(each.values[0] for each in series) == 500 * 501 / 2
