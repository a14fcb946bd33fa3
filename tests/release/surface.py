"""What the importable fcoj offers, a line for each thing. It runs against a release and against today's code."""

import dataclasses
import inspect
import json
import os
import subprocess
import sys
from contextlib import redirect_stdout
from io import StringIO

import duckdb
from typer.main import get_command

import fcoj_model
from fcoj_model import bundled, cli
from fcoj_model.monitoring import site
from fcoj_model.schema.analyses import ANALYSES

_DAGS = """
import json, sys
from airflow.dag_processing.dagbag import DagBag
dags = DagBag(sys.argv[1]).dags.items()
lines = [f"{name} parameter {each}" for name, dag in dags for each in dag.params]
lines += [f"{name} task {each}" for name, dag in dags for each in dag.task_ids]
open(sys.argv[2], "w").write(json.dumps(lines))
"""


def python_names():
    for name in fcoj_model.__all__:
        thing = getattr(fcoj_model, name)
        yield name
        if inspect.isclass(thing):
            fields = dataclasses.fields(thing) if dataclasses.is_dataclass(thing) else []
            members = {*dir(thing), *(field.name for field in fields)} - set(dir(Exception))
            yield from (f"{name}.{member}" for member in members if not member.startswith("_"))
            yield from (f"{name} is a {base.__name__}" for base in thing.__mro__[1:-1])
            continue
        parameters = inspect.signature(thing).parameters.values()
        yield f"{name} needs {[each.name for each in parameters if each.default is each.empty]}"
        for at, each in enumerate(parameters):
            default = "" if each.default is each.empty else f"={each.default!r}"
            yield f"{name}({each.name}{default})"
            if each.kind is not each.KEYWORD_ONLY:
                yield f"{name} takes {each.name} at {at}"


def commands():
    for name, command in get_command(cli.app).commands.items():
        yield f"{name} needs {sum(each.required for each in command.params)}"
        arguments = [each for each in command.params if each.param_type_name == "argument"]
        yield from (f"{name} takes argument {at + 1}" for at in range(len(arguments)))
        yield from (f"{name} {flag}" for each in command.params for flag in each.opts if flag.startswith("-"))


def routes():
    return [
        f"{method} {route.path}" for route in site.create(lambda: None).routes for method in route.methods
    ]


def dags(folder):
    """In a process of its own, since Airflow reads its configuration on import."""
    environment = os.environ | {"AIRFLOW_HOME": str(folder), "AIRFLOW__CORE__LOAD_EXAMPLES": "False"}
    command = [sys.executable, "-P", "-c", _DAGS, bundled.DAGS, folder / "dags.json"]
    subprocess.run(command, env=environment, check=True, capture_output=True)
    return json.loads((folder / "dags.json").read_text())


def columns(home):
    with duckdb.connect(str(home / "warehouse.duckdb"), read_only=True) as db:
        query = "SELECT table_name, column_name, data_type FROM duckdb_columns() WHERE NOT internal"
        yield from (f"{table}.{column} {kind}" for table, column, kind in db.execute(query).fetchall())
    yield from (f"{name}.parquet {column}" for name, table in ANALYSES.items() for column in table.names)


def answers(home, source, plans):
    """What each command prints with --json, in a HOME that holds `plans`. It publishes one more."""
    calls = {
        "plans": [],
        "status": [],
        "report": [plans["first day"]],
        "explain": [plans["first day"]],
        "values": [plans["first day"]],
        "reproduce": [plans["mid-season"]],
        "stress": [plans["mid-season"], "--draws", "10"],
        "backfill": [source, "--from", "2025-07-14", "--to", "2025-07-14", "--jobs", "1"],
        "check": [source],
        "plan": [source, "--as-of", "2025-07-22"],
        "compare": [],
        "withdraw": [plans["withdrawn"]],
    }
    printed = {}
    for name, arguments in calls.items():
        with redirect_stdout(StringIO()) as output:
            cli.run([name, *map(str, arguments), "--home", str(home), "--json"])
        printed[name] = json.loads(output.getvalue())
    return printed


def json_keys(value, path=""):
    if isinstance(value, dict):
        for key, part in value.items():
            yield f"{path}{key}"
            yield from json_keys(part, f"{path}{key}.")
    elif isinstance(value, list):
        for part in value:
            yield from json_keys(part, path)
