"""Commands that say why a plan is as it is, and how it differs from another."""

from itertools import groupby
from operator import itemgetter
from typing import Annotated, Any

from typer import Argument

import fcoj_model
from fcoj_model.cli.options import HomeOption, JsonOption, PlanArgument
from fcoj_model.cli.output import announce, out, print_json, print_section, print_table
from fcoj_model.language.messages import listed
from fcoj_model.warehouse.home import Home

SHOWN = 5
MOST_REVISIONS = 15
# For the kinds of marginal value whose names do not say enough.
_TITLES = {
    "ship": "A ship's hold",
    "family line": "A family's line",
    "family tank": "A family's tanks",
    "on offer": "Juice on offer",
    "deal": "A deal already made",
    "buyer": "What a buyer takes",
}


def explain(plan: PlanArgument = "current", home: HomeOption = None, as_json: JsonOption = False) -> None:
    """Say why a plan is short, and which limits cost it most."""
    from fcoj_model.warehouse import catalog, parquet

    store = Home.at(home)
    found = catalog.find(store, plan)
    plan_id = found.plan_id
    reasons = parquet.plain_rows(store.plans / plan_id / "reasons.parquet")
    by_day = parquet.plain_rows(store.plans / plan_id / "daily_problems.parquet")
    if as_json:
        print_json({"status": "done", "plan_id": plan_id, "reasons": reasons, "daily_problems": by_day})
        return
    out.print(f"Plan {plan_id}: season {found.season}, as of {found.as_of}")
    told = {
        kind: [row["message"] for row in reasons if row["kind"] == kind]
        for kind in ("shortage", "late", "bottleneck", "untried")
    }
    no_bottleneck = "None was found in the time allowed." if told["untried"] else "None."
    print_section("Shortages", told["shortage"] or ["None at the periods' ends." if by_day else "None."])
    if told["late"]:
        print_section("Lateness", told["late"])
    if by_day:
        print_section("Followed day by day", [row["message"] for row in by_day])
    print_section("Bottlenecks, dearest first", told["bottleneck"] or [no_bottleneck])
    for message in told["untried"]:
        out.print(message)


def _print_work_done(table: Any) -> None:
    from fcoj_model.report.work_done import measures

    if len(table):
        out.print("Work in between, against the earlier plan", style="bold")
    for measure in measures(table):
        out.print(f"  {measure.name}: {measure.summary}")
        for row in measure.off.head(SHOWN).itertuples():
            out.print(f"    {row.subject}: {row.logged:,.0f} against {row.planned:,.0f}")
        if len(measure.off) > SHOWN:
            out.print(f"    and {len(measure.off) - SHOWN:,} more; the page and --json have all")


def _input_change(row: dict[str, Any]) -> str:
    from fcoj_model.language.formats import as_given

    what = row["key"] if row["table"] == "settings" else f"{row['key']} {row['column']}"
    return f"{what} {as_given(row['before'])} → {as_given(row['after'])}"


def _print_effects(effects: Any, several_families: bool) -> None:
    tonnes = "t as concentrate" if several_families else "t"
    at_ends = "t-periods as concentrate" if several_families else "t-periods"
    always = {"cost": "", "harvest": " boxes", "blend": f" {tonnes}", "shortage": f" {at_ends}"}
    if_changed = dict.fromkeys(["late", "bought", "sold", "sailing"], f" {tonnes}")
    for measure, unit in (always | if_changed).items():
        rows = effects[effects["measure"] == measure]
        largest = rows.loc[rows["in_concentrate"].abs().nlargest(3).index]
        moves = "; ".join(f"{x.subject} in {x.period} {x.in_concentrate:+,.0f}" for x in largest.itertuples())
        total = round(rows["in_concentrate"].sum())
        if moves:
            out.print(f"  {measure}: {total:+,}{unit} in all. Largest: {moves}")
        elif measure in always:
            out.print(f"  {measure}: no change")
    for measure, unit in [("plant", "boxes"), ("delivery", "boxes"), ("tank", at_ends), ("lane", tonnes)]:
        sums = effects[effects["measure"] == measure].groupby("subject")["in_concentrate"].sum().round()
        if len(sums):
            sums = sums[sums != 0].sort_values(key=abs, ascending=False)
            nets = (f"{name} {change:+,.0f}" for name, change in sums.items())
            out.print(f"  by {measure}, {unit}: {listed(nets, 8) or 'moved between periods only'}")


def compare(
    before: Annotated[str | None, Argument(metavar="A", help="Default: the plan before B.")] = None,
    after: Annotated[str, Argument(metavar="B")] = "current",
    home: HomeOption = None,
    as_json: JsonOption = False,
) -> None:
    """Show which inputs changed from plan A to plan B, and what that did."""
    found = fcoj_model.compare(before, after, home=home)
    if not (tables := announce(found, as_json)):
        return
    effects, given = found.tables["plan_changes"], found.parameters
    if given["before"] == given["after"]:
        out.print(
            "A and B are the same plan. Give two plans, or none for the current one against the plan before."
        )
        return
    if revised := [row["message"] for row in tables["revisions"]]:
        if more := revised[MOST_REVISIONS:]:
            revised[MOST_REVISIONS:] = [f"and {len(more):,} more; the page and --json have all"]
        print_section("Revised, with each effect on the cost estimated from marginal values", revised)
    out.print(f"Inputs, from {given['before']} to {given['after']}", style="bold")
    for name, rows in groupby(tables["input_changes"], itemgetter("table")):
        out.print(f"  {name}: {listed(map(_input_change, rows), 3)}")
    if not given["periods"]:
        out.print("The plans have no period in common.")
        return
    causes = [f"{row['cause']}: {row['amount']:+z,.0f}" for row in tables["cost_causes"]]
    print_section(f"Expected cost, like for like: {given['like_for_like']:+,.0f}", causes)
    _print_work_done(found.tables["work_done"])
    out.print(f"Effects, {given['periods'][0]} to {given['periods'][-1]}", style="bold")
    for period in given["part_run"]:
        out.print(f"  The plans enter {period} on different days, so its changes include the days between.")
    _print_effects(effects, given["several_families"])


def _subject(value: Any) -> str:
    """Whose limit or input a row of `marginal_values` is about."""
    lane = value.origin and f"{value.origin} → {value.destination}"
    what = value.family, value.supplier, value.fruit, value.item, value.base, value.attribute
    when = str(value.date) if value.date else value.period
    return " / ".join(filter(None, [*what, value.site, lane, when])) or "the season"


def values(plan: PlanArgument = "current", home: HomeOption = None, as_json: JsonOption = False) -> None:
    """Show what one more day, box or tonne would do to the cost, and the price at which fruit would be bought."""
    names = ("marginal_values", "entry_prices", "offers")
    tables = {name: fcoj_model.table(name, plan, home=home) for name in names}
    tables["marginal_values"]["date"] = tables["marginal_values"]["date"].dt.date
    tables = {name: frame.astype(object).where(frame.notna(), None) for name, frame in tables.items()}
    if as_json:
        print_json({"status": "done"} | {name: frame.to_dict("records") for name, frame in tables.items()})
        return
    margins, prices, offers = tables.values()
    for (kind, unit), rows in margins[margins["cost_change"] != 0].groupby(["kind", "unit"], sort=False):
        per = unit.removeprefix("money/")
        step = f"if it were 1 more per {per}" if "money/" in unit else f"for one more {unit}"
        out.print(f"{_TITLES.get(kind, kind.capitalize())}: change in cost {step}", style="bold")
        for row in sorted(rows.itertuples(), key=lambda row: -abs(row.cost_change))[:SHOWN]:
            out.print(f"  {row.cost_change:>+14,.2f}  {_subject(row)}")
    out.print("Fruit not bought, nearest to being worth it", style="bold")
    nearest = sorted(prices.to_dict("records"), key=lambda row: row["price"] - row["entry_price"])[:SHOWN]
    print_table(nearest, supplier="", fruit="", period="", price=",.2f", entry_price=",.2f")
    if len(offers):
        out.print("Offers to buy or sell juice, nearest to breaking even", style="bold")
        nearest = sorted(offers.to_dict("records"), key=lambda row: abs(row["price"] - row["break_even"]))
        site = {"site": ""} if offers["site"].any() else {}
        print_table(nearest[:SHOWN], kind="", item="", **site, period="", price=",.2f", break_even=",.2f")
    out.print(f"The first {SHOWN} of each; --json gives all.")
