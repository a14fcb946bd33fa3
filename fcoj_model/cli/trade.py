"""Commands for those who sell and buy."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import fcoj_model
from fcoj_model.cli.options import (
    AsOfOption,
    HomeOption,
    JsonOption,
    SeasonOption,
    SetOption,
    SourceArgument,
    settings_from,
)
from fcoj_model.cli.output import announce, err, out, print_section, print_table
from fcoj_model.language.formats import down_to_shown
from fcoj_model.language.messages import amount, at_site


def quote(
    source: SourceArgument,
    product: Annotated[str, Argument(metavar="PRODUCT")],
    tonnes: Annotated[float, Argument(metavar="TONNES", help="On top of the season's demand.")],
    period: Annotated[str, Option("--period", help="When it is wanted.")],
    site: Annotated[str | None, Option("--site", help="Where, if it has customers at several sites.")] = None,
    season: SeasonOption = None,
    as_of: AsOfOption = None,
    settings: SetOption = None,
    home: HomeOption = None,
    as_json: JsonOption = False,
) -> None:
    """Say whether more of a product can be promised, at what cost, and how much at most."""
    from fcoj_model.report.quote_page import sources_of

    with err.status("solving"):
        found = fcoj_model.quote(
            source,
            product,
            tonnes,
            period=period,
            site=site,
            season=season,
            as_of=as_of,
            settings=settings_from(settings),
            home=home,
        )
    if not (tables := announce(found, as_json)):
        return
    [row] = tables["quote"]
    order = f"{amount(row['tonnes'])} t more of {at_site(row['product'], row['site'])} in {row['period']}"
    most, own = (
        "no limit" if row[name] is None else f"{amount(down_to_shown(row[name]))} t"
        for name in ("most_tonnes", "most_without_borrowing")
    )
    if row["cost_per_tonne"] is None:
        price = (
            f", at {row['extra_cost'] / row['priced_tonnes']:,.2f} a tonne" if row["priced_tonnes"] else ""
        )
        out.print(f"No: {order} cannot be promised.", style="bold")
        out.print(f"At most: {most}{price}.")
    else:
        out.print(f"Yes: {order} would cost {row['cost_per_tonne']:,.2f} a tonne.", style="bold")
        out.print(f"At most: {most}.")
    if own != most:
        out.print(f"Without borrowing more base: {own}.")
    if sources := sources_of(found.tables):
        lines = (
            f"{each['label']}: {each['tonnes']:+,.1f} t"
            + (f", {each['boxes']:+,.0f} boxes" if each["boxes"] else "")
            for each in sources
        )
        print_section("Where it would come from, in tonnes of concentrate", lines)
    for note in tables["quote_notes"]:
        out.print(note["message"], style="yellow")


def hedge(
    source: SourceArgument,
    file: Annotated[
        Path, Argument(metavar="FILE", help="The outlooks: what-ifs in YAML, each with a chance.")
    ],
    until: Annotated[
        str,
        Option("--until", metavar="DATE", help="Buying is decided now for the periods that begin before it."),
    ],
    risk: Annotated[float, Option(help="The weight of the dearest outlooks beside the mean, under 1.")] = 0.0,
    tail: Annotated[float, Option(help="The share of the chances that counts as the dearest.")] = 0.2,
    season: SeasonOption = None,
    as_of: AsOfOption = None,
    settings: SetOption = None,
    home: HomeOption = None,
    as_json: JsonOption = False,
) -> None:
    """Say how much spot fruit and juice to buy before the next forecast."""
    from fcoj_model.report.hedge_page import Told

    with err.status("solving"):
        found = fcoj_model.hedge(
            source,
            file,
            until=until,
            risk=risk,
            tail=tail,
            season=season,
            as_of=as_of,
            settings=settings_from(settings),
            home=home,
        )
    if not announce(found, as_json):
        return
    told = Told(found.tables)
    print_section(told.covered, told.totals)
    out.print()
    print_table(told.outlooks, outlook="", chance=".1%", cost=",.0f", forecast_cost=",.0f", saves="+z,.0f")
    out.print(f"\n{told.verdict}", style="bold")
    for note in told.notes:
        out.print(note, style="yellow")
    if (plan_id := told.figures["plan_id"]) and not told.is_worthless:
        out.print(f"The what-if {plan_id} holds this buying. To keep to it: fcoj adopt {plan_id}")
