"""The measurements as the Markdown tables of docs/speed.md, and beside their targets."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial
from statistics import median

from benchmarks.measure import SLACK, Samples

Ratio = tuple[str, float, float]  # what is compared, its value, and the most it may be
_CONTENDERS = {
    "plan": "`fcoj plan`",
    "check": "`fcoj check`",
    "highs": "HiGHS alone",
    "product": "fcoj's model",
    "slack": f"fcoj's model with `cost_slack={SLACK}`",
    "linopy": "linopy",
    "literal": "The paper's equations",
}
_STEPS = ("pull", "validate", "build", "cost", "goal", "explain", "publish")
_MOST_TIMES_HIGHS = {"company": 6, "company-x10": 2, "network": 1.8, "trade": 1.8}  # for all of `fcoj plan`
_MOST_GROWTH = 15


def _table(head: list[str], rows: Iterable[list[str]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in [head, ["---"] * len(head), *rows])


def _middle(samples: Samples, name: str, figure: str = "seconds") -> float:
    return float(median(sample[figure] for sample in samples[name]))


def _capped(samples: Samples, name: str) -> bool:
    return bool(samples[name][-1]["capped"])


def _ratio(samples: Samples, name: str, other: str, figure: str = "seconds") -> float:
    return _middle(samples, name, figure) / _middle(samples, other, figure)


def _cell(samples: Samples, name: str) -> str:
    if not samples.get(name):
        return ""
    memory = f"{_middle(samples, name, 'megabytes'):,.0f} MB"
    if not _capped(samples, name):
        return f"{_middle(samples, name):.3g} s, {memory}"
    stage = "in the goal stage" if "min_cost" in samples[name][-1] else "with no cost yet"
    return f"stopped at {samples[name][-1]['seconds']} s {stage}, {memory}"


def _step(samples: Samples, step: str) -> str:
    seconds = [sample["steps"][step] for sample in samples.get("plan", [])]
    return f"{median(seconds):.1f} s" if seconds else ""


def _times_highs(samples: Samples) -> str:
    return f"{_ratio(samples, 'plan', 'highs'):.1f}" if {"plan", "highs"} <= set(samples) else ""


def _processor(samples: Samples) -> str:
    return f"{_middle(samples, 'plan', 'processor'):.3g} s" if "plan" in samples else ""


def times(sizes: Mapping[str, Samples]) -> str:
    """A row that nothing was measured for is left out."""
    rows: dict[str, Callable[[Samples], str]] = {
        "Input rows": lambda samples: f"{samples['prepare'][0]['rows']:,}",
        "Columns of the model": lambda samples: f"{samples['prepare'][0]['columns']:,}",
        **{label: partial(_cell, name=name) for name, label in _CONTENDERS.items()},
        "`fcoj plan` ÷ HiGHS alone": _times_highs,
        "Processor time of `fcoj plan`": _processor,
        **{f"Step `{step}`": partial(_step, step=step) for step in _STEPS},
    }
    filled = ([label, *map(cell, sizes.values())] for label, cell in rows.items())
    return _table(["", *sizes], (row for row in filled if any(row[1:])))


def growth(grown: Mapping[str, Samples]) -> str:
    return _table(
        ["", "Few", "Their plan", "Many", "Their plan"],
        (
            [what.capitalize()]
            + [x for n in ("few", "many") for x in (f"{samples[n][0]['count']:,}", _cell(samples, n))]
            for what, samples in grown.items()
        ),
    )


def hedge(samples: Samples) -> str:
    alone = samples["highs"][0]
    whole, least = (_middle(samples, name, "processor") for name in ("hedge", "highs"))
    return (
        f"`fcoj hedge` with {samples['prepare'][0]['outlooks']} outlooks: {_cell(samples, 'hedge')}. HiGHS alone "
        f"on its {alone['programs']} programs, of up to {alone['columns']:,} columns: "
        f"{_middle(samples, 'highs'):.3g} s. Processor time: {whole:.3g} s and {least:.3g} s."
    )


def hedge_ratios(samples: Samples) -> Iterator[Ratio]:
    yield "`fcoj hedge` ÷ HiGHS alone", _ratio(samples, "hedge", "highs"), 1.8
    yield "`fcoj hedge`, GB", _middle(samples, "hedge", "megabytes") / 1024, 2


def crowded(sample: Mapping[str, float]) -> str:
    return (
        "Publishing a company's plan takes {empty:.2f} s into an empty HOME, and {full:.2f} s into one of {plans} "
        "such plans, whose warehouse is {warehouse_megabytes:.0f} MB."
    ).format_map(sample)


def season_ratios(sizes: Mapping[str, Samples]) -> Iterator[Ratio]:
    for size, samples in sizes.items():
        pairs = [("product", "linopy", 1), ("plan", "highs", _MOST_TIMES_HIGHS.get(size))]
        if size == "company":
            pairs += [("product", "literal", 1 / 20), ("slack", "product", 3)]
        for name, other, most in pairs:
            if most and {name, other} <= set(samples):
                against = _CONTENDERS[other] + " (stopped)" * _capped(samples, other)
                yield f"{_CONTENDERS[name]} ÷ {against}, {size}", _ratio(samples, name, other), most
        if "plan" in samples:
            yield f"`fcoj plan`, {size}, GB", _middle(samples, "plan", "megabytes") / 1024, 2


def growth_ratios(grown: Mapping[str, Samples]) -> Iterator[Ratio]:
    for what, samples in grown.items():
        for label, figure in [("time", "seconds"), ("memory", "megabytes")]:
            yield f"ten times the {what}, {label}", _ratio(samples, "many", "few", figure), _MOST_GROWTH


def crowded_ratio(sample: Mapping[str, float]) -> Ratio:
    return "publishing, crowded ÷ empty", sample["full"] / sample["empty"], 2


def verdicts(ratios: Iterable[Ratio]) -> str:
    return _table(
        ["target", "at most", "measured", ""],
        (
            [name, f"{most:.3g}", f"{value:.3g}", "met" if value <= most else "**missed**"]
            for name, value, most in ratios
        ),
    )
