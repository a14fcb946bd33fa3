"""Loading the plans into PostgreSQL without Airflow."""

from typing import Annotated

from typer import Option

from fcoj_model.cli.options import HomeOption, JsonOption
from fcoj_model.cli.output import out, print_json
from fcoj_model.errors import UsageError
from fcoj_model.runtime import environment
from fcoj_model.warehouse.home import Home


def load_postgres(
    schema: Annotated[
        str | None, Option("--schema", metavar="NAME", help="Default: $FCOJ_POSTGRES_SCHEMA or fcoj.")
    ] = None,
    home: HomeOption = None,
    as_json: JsonOption = False,
) -> None:
    """Bring the PostgreSQL database at $FCOJ_POSTGRES_URL level with the published plans."""
    # Never an argument: a password there would show in the process list and the shell's history.
    if not (url := environment.postgres_url()):
        raise UsageError("Put the database in FCOJ_POSTGRES_URL, as postgresql://user:password@host/name.")
    from fcoj_model.warehouse import postgres

    store = Home.at(home)
    store.require_plans()
    done = postgres.load(store, url, schema)
    if as_json:
        print_json({"status": "done", **vars(done)})
    else:
        out.print(
            f"Schema {done.schema} is up to date. Plans added: {len(done.added)}, removed: {len(done.removed)}."
        )
        for season, plan_id in done.current.items():
            out.print(f"  Current for {season}: {plan_id}")
