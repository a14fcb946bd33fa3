"""Commands for decision support."""

from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from rich.table import Table
from rich.text import Text
from typer import Argument, Exit, Option

import fcoj_model
from fcoj_model.cli.options import (
    JOBS,
    AsOfOption,
    HomeOption,
    JobsOption,
    JsonOption,
    PlanArgument,
    SeasonOption,
    SetOption,
    SourceArgument,
    settings_from,
)
from fcoj_model.cli.output import err, out, print_json
from fcoj_model.errors import BadInput, FcojError
from fcoj_model.findings import amount, listed

if TYPE_CHECKING:
    from fcoj_model.analysis.common import Analysis

WHOLE, SHARE = ",.0f", ".2%"
SHOWN = 5


def _print_table(rows: Iterable[dict[str, Any]], **formats: str) -> None:
    """The columns named; one with a format holds numbers."""
    table = Table(box=None, pad_edge=False)
    for name, spec in formats.items():
        table.add_column(name.replace("_", " "), justify="right" if spec else "left", overflow="fold")
    for row in rows:
        table.add_row(*(Text("" if row[n] is None else format(row[n], spec)) for n, spec in formats.items()))
    out.print(table, soft_wrap=False)


def _rows(analysis: "Analysis", as_json: bool, status: str = "done") -> dict[str, list[dict[str, Any]]]:
    """Its tables for printing; none if it has just been printed as JSON."""
    data = analysis.as_dict() | {"status": status}
    if as_json:
        print_json(data)
        return {}
    out.print(f"Tables: {analysis.folder}\nReport: {analysis.report}\n")
    return data["tables"]


def frontier(
    source: SourceArgument,
    season: SeasonOption = None,
    as_of: AsOfOption = None,
    settings: SetOption = None,
    home: HomeOption = None,
    as_json: JsonOption = False,
) -> None:
    """Show what better-centred ratios would cost, and the setting that gives each plan."""
    with err.status("solving"):
        found = fcoj_model.frontier(
            source, season=season, as_of=as_of, settings=settings_from(settings), home=home
        )
    if tables := _rows(found, as_json):
        _print_table(
            tables["frontier"],
            setting="",
            cost=WHOLE,
            extra_cost=WHOLE,
            ratio_deviation=WHOLE,
            deviation_cut=".0%",
        )


def stress(
    plan: PlanArgument = "current",
    draws: Annotated[int, Option(help="Seasons simulated.")] = 2000,
    seed: Annotated[int, Option(help="The same seed gives the same draws.")] = 0,
    yield_error: Annotated[float, Option(help="Yields are off by up to this share.")] = 0.03,
    crop_error: Annotated[float, Option(help="Each fruit's crop is off by up to this share.")] = 0.1,
    home: HomeOption = None,
    as_json: JsonOption = False,
) -> None:
    """Simulate a plan under errors in acidity, yield and crop size, and price more robustness."""
    with err.status("simulating"):
        found = fcoj_model.stress(
            plan, draws=draws, seed=seed, yield_error=yield_error, crop_error=crop_error, home=home
        )
    if tables := _rows(found, as_json):
        off, short = tables["stress"]
        out.print(f"Plan {found.parameters['plan_id']} over {draws:,} draws, mean ± its standard error:")
        out.print(
            f"  Off specification  {off['mean']:.1%} ± {off['standard_error']:.1%} of tonnes; "
            f"one draw in 20 over {off['p95']:.1%}"
        )
        out.print(
            f"  Base shortfall     {short['mean']:,.0f} ± {short['standard_error']:,.0f} t; "
            f"one draw in 20 over {short['p95']:,.0f} t"
        )
        if len(tables["robustness"]) == 1:
            out.print("No base has an acidity_error, so no acidity was varied. Fill that column in bases.")
        out.print("\nThe price of robustness", style="bold")
        _print_table(
            tables["robustness"],
            acidity_budget="g",
            status="",
            cost=WHOLE,
            product_shortage=WHOLE,
            off_specification=SHARE,
        )


def scenarios(
    source: SourceArgument,
    file: Annotated[Path, Argument(metavar="FILE", help="The what-ifs, in YAML.")],
    season: SeasonOption = None,
    as_of: AsOfOption = None,
    settings: SetOption = None,
    jobs: JobsOption = JOBS,
    home: HomeOption = None,
    as_json: JsonOption = False,
) -> None:
    """Plan what-ifs in parallel. None becomes current, and an infeasible one is a result."""
    with err.status("solving"):
        found = fcoj_model.scenarios(
            source, file, season=season, as_of=as_of, settings=settings_from(settings), jobs=jobs, home=home
        )
    statuses = set(found.tables["scenarios"]["status"])
    worst = next((kind for kind in (FcojError, BadInput) if kind.status in statuses), None)
    for row in _rows(found, as_json, worst.status if worst else "done").get("scenarios", []):
        out.print(
            f"{row['scenario']}: {row['status']}" + (f", plan {row['plan_id']}" if row["plan_id"] else ""),
            style="bold",
        )
        if row["message"]:
            out.print(f"  {row['message']}")
        else:
            change = f" ({row['cost_change']:+,.0f})" if row["cost_change"] else ""
            out.print(
                f"  cost {row['cost']:,.0f}{change}, deviation {row['ratio_deviation']:,.0f}, "
                f"short {amount(row['product_shortage'])} t of product and {amount(row['base_shortage'])} t of base"
            )
    if worst:
        raise Exit(worst.exit_code)


def compare(
    before: Annotated[str | None, Argument(metavar="A", help="Default: the plan before B.")] = None,
    after: Annotated[str, Argument(metavar="B")] = "current",
    home: HomeOption = None,
    as_json: JsonOption = False,
) -> None:
    """Show which inputs changed from plan A to plan B, and what that did."""
    found = fcoj_model.compare(before, after, home=home)
    if not _rows(found, as_json):
        return
    inputs, effects, given = (
        found.tables["input_changes"].fillna("none"),
        found.tables["plan_changes"],
        found.parameters,
    )
    out.print(f"Inputs, from {given['before']} to {given['after']}", style="bold")
    for name, rows in inputs.groupby("table", sort=False):
        changes = (f"{row.key} {row.column} {row.before} → {row.after}" for row in rows.itertuples())
        out.print(f"  {name}: {listed(changes, 3)}")
    if not given["periods"]:
        out.print("The plans have no period in common.")
        return
    out.print(f"Expected cost, like for like: {given['like_for_like']:+,.0f}", style="bold")
    out.print(f"Effects, {given['periods'][0]} to {given['periods'][-1]}", style="bold")
    for period in given["part_run"]:
        out.print(f"  The plans enter {period} on different days, so its changes include the days between.")
    for measure, unit in [("cost", ""), ("harvest", " boxes"), ("blend", " t"), ("shortage", " t-periods")]:
        rows = effects[effects["measure"] == measure]
        largest = rows.loc[rows["change"].abs().nlargest(3).index]
        moves = "; ".join(f"{row.subject} in {row.period} {row.change:+,.0f}" for row in largest.itertuples())
        total = round(rows["change"].sum())
        out.print(f"  {measure}: " + (f"{total:+,}{unit} in all. Largest: {moves}" if moves else "no change"))


def values(plan: PlanArgument = "current", home: HomeOption = None, as_json: JsonOption = False) -> None:
    """Show what one more day, box or tonne would do to the cost, and the price at which fruit would be bought."""
    margins, prices = (
        frame.astype(object).where(frame.notna(), None)
        for frame in (fcoj_model.table(name, plan, home=home) for name in ("marginal_values", "entry_prices"))
    )
    if as_json:
        print_json(
            {
                "status": "done",
                "marginal_values": margins.to_dict("records"),
                "entry_prices": prices.to_dict("records"),
            }
        )
        return
    for (kind, unit), rows in margins[margins["cost_change"] != 0].groupby(["kind", "unit"], sort=False):
        out.print(f"{kind.capitalize()}: change in cost for one more {unit}", style="bold")
        for row in sorted(rows.itertuples(), key=lambda row: -abs(row.cost_change))[:SHOWN]:
            where = " / ".join(filter(None, [row.supplier, row.fruit, row.item, row.period])) or "the season"
            out.print(f"  {row.cost_change:>+14,.2f}  {where}")
    out.print("Fruit not bought, nearest to being worth it", style="bold")
    nearest = sorted(prices.to_dict("records"), key=lambda row: row["price"] - row["entry_price"])[:SHOWN]
    _print_table(nearest, supplier="", fruit="", period="", price=",.2f", entry_price=",.2f")
    out.print(f"The first {SHOWN} of each; --json gives all.")
