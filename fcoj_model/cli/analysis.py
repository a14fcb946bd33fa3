"""Commands for decision support."""

from pathlib import Path
from typing import Annotated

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
from fcoj_model.cli.output import announce, err, out, print_table
from fcoj_model.errors import BadInput, FcojError
from fcoj_model.language.messages import amount

WHOLE, SHARE = ",.0f", ".2%"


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
    if tables := announce(found, as_json):
        sizes = dict.fromkeys(["cost", "extra_cost", "ratio_deviation"], WHOLE)
        print_table(tables["frontier"], setting="", **sizes, deviation_cut=".0%")


def stress(
    plan: PlanArgument = "current",
    draws: Annotated[int, Option(help="Seasons simulated.")] = 2000,
    seed: Annotated[int, Option(help="The same seed gives the same draws.")] = 0,
    yield_error: Annotated[float, Option(help="Yields are off by up to this share.")] = 0.03,
    crop_error: Annotated[float, Option(help="Each fruit's crop is off by up to this share.")] = 0.1,
    shared_error: Annotated[
        float, Option(help="All crops are also off together, by up to this share.")
    ] = 0.0,
    crop_bias: Annotated[float, Option(help="All crops are off by this on average: -0.05 is 5% less.")] = 0.0,
    home: HomeOption = None,
    as_json: JsonOption = False,
) -> None:
    """Simulate a plan under errors in acidity, yield and crop size, and price more robustness."""
    with err.status("simulating"):
        found = fcoj_model.stress(
            plan,
            draws=draws,
            seed=seed,
            yield_error=yield_error,
            crop_error=crop_error,
            shared_error=shared_error,
            crop_bias=crop_bias,
            home=home,
        )
    if tables := announce(found, as_json):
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
        if "tonnes_of" in found.parameters:
            out.print("All tonnes are tonnes of concentrate.")
        by_day = any(row["product_late"] is not None for row in tables["robustness"])
        if len(tables["robustness"]) == 1:
            out.print("No base has an acidity_error, so no acidity was varied. Fill that column in bases.")
        out.print("\nThe price of robustness", style="bold")
        print_table(
            tables["robustness"],
            acidity_budget="g",
            status="",
            cost=WHOLE,
            product_shortage=WHOLE,
            **({"product_late": WHOLE} if by_day else {}),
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
    tables = announce(found, as_json, worst.status if worst else "done")
    for row in tables.get("scenarios", []):
        plan = f", plan {row['plan_id']}" if row["plan_id"] else ""
        out.print(f"{row['scenario']}: {row['status']}{plan}", style="bold")
        if row["message"]:
            out.print(f"  {row['message']}")
        else:
            change = f" ({row['cost_change']:+,.0f})" if row["cost_change"] else ""
            late = f", {amount(row['product_late'])} t late" if row["product_late"] else ""
            out.print(
                f"  cost {row['cost']:,.0f}{change}, deviation {row['ratio_deviation']:,.0f}, "
                f"short {amount(row['product_shortage'])} t of product "
                f"and {amount(row['base_shortage'])} t of base{late}"
            )
        effects = [each for each in tables["scenario_effects"] if each["scenario"] == row["scenario"]]
        for effect in effects[:3]:
            out.print(f"  {effect['message']}")
    if worst:
        raise Exit(worst.exit_code)
