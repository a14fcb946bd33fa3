"""What the importable fcoj offers, a line for each thing. It runs against a release and against today's code."""

import dataclasses
import inspect
import json
import os
import re
import subprocess
import sys
from contextlib import redirect_stdout
from io import StringIO
from pathlib import Path
from typing import get_args

import duckdb
from typer.main import get_command

import fcoj_model
from fcoj_model import bundled, cli
from fcoj_model.monitoring import site
from fcoj_model.schema.analyses import ANALYSES
from fcoj_model.schema.settings import Settings
from fcoj_model.topics import TABLES

PACKAGE = Path(fcoj_model.__file__).parent

_DAGS = """
import json, pkgutil, sys
from airflow.dag_processing.dagbag import DagBag
dags = DagBag(sys.argv[1]).dags.items()
lines = [f"{name} parameter {each}" for name, dag in dags for each in dag.params]
lines += [f"{name} task {each}" for name, dag in dags for each in dag.task_ids]
open(sys.argv[2], "w").write(json.dumps(lines))
assert all(map(pkgutil.resolve_name, sys.argv[3:]))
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


def documented_imports():
    """Each name that the manual tells a reader to import, as `module:name`."""
    manual = "".join(path.read_text() for path in PACKAGE.with_name("docs").glob("*.md"))
    for module, names in re.findall(r"^from (fcoj_model\S*) import (.+)", manual, re.M):
        yield from (f"{module}:{name}" for name in names.split(", "))
    yield from (f"fcoj_model.orchestration.failures:{name}" for name in ("RunFailed", "task_defaults"))


def settings():
    for name, field in Settings.model_fields.items():
        yield f"{name} is {field.default!r} by default"
        choices = (each for part in get_args(field.annotation) for each in get_args(part) or [part])
        yield from (f"{name} may be {each}" for each in choices if isinstance(each, str))


def inputs():
    for name, table in TABLES.items():
        yield from [f"{name} may be left out"] * table.optional
        for column in table.columns:
            yield f"{name}.{column.name} is a {column.kind}"
            yield from [f"{name}.{column.name} may be left out"] * column.optional
            yield from [f"{name}.{column.name} may be empty"] * (not column.required)
            yield from [f"{name}.{column.name} may be *"] * column.star


def variables():
    source = "".join(path.read_text() for path in PACKAGE.rglob("*.py"))
    return re.findall(r'"(FCOJ_[A-Z_]+)[{"]', source)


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


def dags(folder, imports=()):
    """In a process of its own, since Airflow reads its configuration on import. `imports` must work there."""
    environment = os.environ | {"AIRFLOW_HOME": str(folder), "AIRFLOW__CORE__LOAD_EXAMPLES": "False"}
    command = [sys.executable, "-P", "-c", _DAGS, bundled.DAGS, folder / "dags.json", *imports]
    subprocess.run(command, env=environment, check=True)
    return json.loads((folder / "dags.json").read_text())


def columns(home):
    with duckdb.connect(str(home / "warehouse.duckdb"), read_only=True) as db:
        query = "SELECT table_name, column_name, data_type FROM duckdb_columns() WHERE NOT internal"
        yield from (f"{table}.{column} {kind}" for table, column, kind in db.execute(query).fetchall())
    yield from (f"{name}.parquet {column}" for name, table in ANALYSES.items() for column in table.names)


def answer(home, *arguments):
    with redirect_stdout(StringIO()) as output:
        cli.run([*map(str, arguments), "--home", str(home), "--json"])
    return json.loads(output.getvalue())


def answers(home, plans):
    """What each command prints with --json, in a stored HOME that holds `plans`. It publishes one more."""
    source = home.with_name("July")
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
    if "held" in plans:  # the first release had no approval
        calls |= {
            "reject": [plans["rejected"], "--by", "ana"],
            "approve": [plans["held"], "--by", "ana"],
            "replay": [source],
            "frontier": [source, "--as-of", "2025-07-14"],
            "scenarios": [source, home.with_name("what-ifs.yaml"), "--as-of", "2025-07-14", "--jobs", "1"],
        }
    return {name: answer(home, name, *arguments) for name, arguments in calls.items()}


def json_keys(value, path=""):
    if isinstance(value, dict):
        for key, part in value.items():
            yield f"{path}{key}"
            yield from json_keys(part, f"{path}{key}.")
    elif isinstance(value, list):
        for part in value:
            yield from json_keys(part, path)
