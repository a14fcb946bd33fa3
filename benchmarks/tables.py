"""The measurements as the Markdown tables of docs/speed.md."""

from collections.abc import Iterable, Iterator, Mapping
from statistics import median

from benchmarks.measure import SLACK, Samples

_CONTENDERS = {
    "product": "(a) fcoj: build, cost stage, goal stage",
    "literal": "(b) the equations one by one",
    "linopy": "(c) linopy",
    "highs": "(d) HiGHS alone",
    "slack": f"(a) with `cost_slack={SLACK}`",
    "plan": "`fcoj plan`, start to exit",
    "check": "`fcoj check`",
}
_STEPS = ("pull", "validate", "build", "cost", "goal", "explain", "publish")
_MOST_TIMES_HIGHS = {"company": 5, "company-x10": 2.5, "network": 1.6}  # for the whole of `fcoj plan`


def _table(head: list[str], rows: Iterable[list[str]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in [head, ["---"] * len(head), *rows])


def _middle(samples: Samples, name: str, figure: str = "seconds") -> float:
    return float(median(sample[figure] for sample in samples[name]))


def _capped(samples: Samples, name: str) -> bool:
    return bool(samples[name][-1]["capped"])


def _cell(samples: Samples, name: str) -> str:
    if not samples.get(name):
        return ""
    memory = f"{_middle(samples, name, 'megabytes'):,.0f} MB"
    if not _capped(samples, name):
        return f"{_middle(samples, name):.3g} s, {memory}"
    stage = "in the goal stage" if "min_cost" in samples[name][-1] else "with no cost yet"
    return f"stopped at {samples[name][-1]['seconds']} s {stage}, {memory}"


def times(sizes: Mapping[str, Samples]) -> str:
    every = sizes.values()
    return _table(
        ["", *sizes],
        [
            ["input rows", *(f"{each['prepare'][0]['rows']:,}" for each in every)],
            ["columns of the compact model", *(f"{each['prepare'][0]['columns']:,}" for each in every)],
            *([label, *(_cell(each, name) for each in every)] for name, label in _CONTENDERS.items()),
            *([f"step `{step}`", *(f"{_step(each, step):.2f} s" for each in every)] for step in _STEPS),
        ],
    )


def _step(samples: Samples, step: str) -> float:
    return float(median(sample["steps"][step] for sample in samples["plan"]))


def _ratios(sizes: Mapping[str, Samples]) -> Iterator[tuple[str, float, float]]:
    """What is compared, its value, and the most it may be."""
    for size, samples in sizes.items():
        yield f"(a) ÷ (c), {size}", _middle(samples, "product") / _middle(samples, "linopy"), 1
        if most := _MOST_TIMES_HIGHS.get(size):
            yield f"`fcoj plan` ÷ (d), {size}", _middle(samples, "plan") / _middle(samples, "highs"), most
            yield f"`fcoj plan`, {size}, GB", _middle(samples, "plan", "megabytes") / 1024, 2
    if company := sizes.get("company"):
        against = "the time cap of (b)" if _capped(company, "literal") else "(b)"
        yield f"(a) ÷ {against}, company", _middle(company, "product") / _middle(company, "literal"), 1 / 20
        yield "`cost_slack` ÷ (a), company", _middle(company, "slack") / _middle(company, "product"), 3


def _verdicts(ratios: Iterable[tuple[str, float, float]]) -> str:
    return _table(
        ["target", "at most", "measured", ""],
        (
            [name, f"{most:.3g}", f"{value:.3g}", "met" if value <= most else "**missed**"]
            for name, value, most in ratios
        ),
    )


def targets(sizes: Mapping[str, Samples]) -> str:
    return _verdicts(_ratios(sizes))


def crowded(sample: Mapping[str, float]) -> str:
    told = (
        "Publishing a company's plan takes {empty:.2f} s into an empty HOME, and {full:.2f} s into one of {plans} "
        "such plans, whose warehouse is {warehouse_megabytes:.0f} MB.\n\n"
    )
    return told.format_map(sample) + _verdicts([("full ÷ empty", sample["full"] / sample["empty"], 2)]) + "\n"
