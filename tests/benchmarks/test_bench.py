"""The benchmark's own arithmetic, and that its contenders solve one and the same problem."""

import json
import signal
from contextlib import redirect_stdout
from io import StringIO
from pathlib import Path

import pytest

from benchmarks import contenders, measure, seasons, tables
from benchmarks.__main__ import bench
from benchmarks.measure import Contender, Size
from fcoj_model import cli


def sample(seconds, **more):
    return {
        "seconds": seconds,
        "megabytes": 512,
        "processor": seconds,
        "capped": False,
        "min_cost": 100.0,
        "ratio_deviation": 5.0,
    } | more


def measured(rows, factor):
    times = {"product": 2, "literal": 30, "linopy": 2.5, "highs": 1, "slack": 3, "plan": 4}
    steps = dict.fromkeys(("pull", "validate", "build", "cost", "goal", "explain", "publish"), factor)
    return {
        name: [sample(factor * s * noise, steps=steps) for noise in (0.9, 1, 5)] for name, s in times.items()
    } | {"prepare": [{"rows": rows, "columns": 1}]}


def test_targets_are_ratios_of_medians_and_a_miss_is_called_one():
    table = tables.verdicts(
        tables.season_ratios({"company": measured(100, 1), "company-x10": measured(900, 10)})
    )
    assert "| fcoj's model ÷ linopy, company-x10 | 1 | 0.8 | met |" in table
    assert "| `fcoj plan` ÷ HiGHS alone, company | 6 | 4 | met |" in table
    assert "| `fcoj plan` ÷ HiGHS alone, company-x10 | 2 | 4 | **missed** |" in table
    assert "| fcoj's model ÷ The paper's equations, company | 0.05 | 0.0667 | **missed** |" in table
    assert "| 2 | 2.5 | **missed** |" in tables.verdicts([tables.crowded_ratio({"empty": 2, "full": 5})])


def test_growth_is_judged_in_time_and_in_memory():
    grown = {"tickets": {"few": [sample(2, count=100)], "many": [sample(40, count=1000, megabytes=1024)]}}
    assert "| Tickets | 100 | 2 s, 512 MB | 1,000 | 40 s, 1,024 MB |" in tables.growth(grown)
    table = tables.verdicts(tables.growth_ratios(grown))
    assert "| ten times the tickets, time | 15 | 20 | **missed** |" in table
    assert "| ten times the tickets, memory | 15 | 2 | met |" in table


def test_contenders_that_were_not_chosen_have_no_row_and_no_target():
    samples = {name: measured(100, 1)[name] for name in ("prepare", "product")}
    assert len(tables.times({"company": samples}).splitlines()) == 5  # the head, two sizes, and its own row
    assert list(tables.season_ratios({"company": samples})) == measure.disagreements(samples) == []


def test_a_contender_stopped_by_the_cap_is_reported_as_such_and_its_cost_is_still_checked():
    samples = measured(100, 1) | {
        "literal": [{"seconds": 60, "megabytes": 900, "capped": True, "min_cost": 100}]
    }
    assert "stopped at 60 s in the goal stage, 900 MB" in tables.times({"company": samples})
    assert measure.disagreements(samples) == []
    samples["literal"][0]["min_cost"] = 100.001
    samples["linopy"][1]["ratio_deviation"] = 5.01
    assert [fault.split()[:3] for fault in measure.disagreements(samples)] == [
        ["literal", "found", "min_cost"],
        ["linopy", "found", "ratio_deviation"],
    ]


def test_a_seed_decides_the_season():
    first, again, other = (seasons.tables(seasons.SIZES["paper"], seed) for seed in (1, 1, 2))
    assert all(first[name].equals(again[name]) for name in first)
    assert not first["fruit_prices"].equals(other["fruit_prices"])


@pytest.mark.system
def test_all_contenders_reach_the_same_optimum_at_the_size_of_the_paper(monkeypatch, capsys):
    """HiGHS alone gets its own process, as all do in earnest. The others would spend their time on imports."""
    apart = measure._python

    def here(module, *arguments):
        if arguments[0] == "highs":
            return apart(module, *arguments)
        with redirect_stdout(StringIO()) as printed:
            try:
                code = (cli.run if module == "fcoj_model" else contenders.run)(list(map(str, arguments)))
            finally:
                signal.alarm(0)  # the cap, which would end this process
        assert not code, printed.getvalue()
        found = {
            key: value for line in printed.getvalue().splitlines() for key, value in json.loads(line).items()
        }
        return {"wall": 1, "processor": 1, "megabytes": 1, "capped": False} | found

    monkeypatch.setattr(measure, "_python", here)
    monkeypatch.chdir(Path(measure.__file__).parents[1])
    bench(size=[Size.paper, Size.small_network], repeats=1, cap=600)
    bench(size=[Size.small_trade], contender=[Contender.product, Contender.highs], repeats=1)
    printed = capsys.readouterr().out
    assert "stopped" not in printed
    assert printed.endswith("Every optimum that was reached is the same.\n")
