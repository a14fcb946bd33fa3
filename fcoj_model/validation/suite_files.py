"""Reading the suites in expectations/ strictly: Great Expectations would run a misspelt one without the check."""

import json
import logging
import os
import re
from collections.abc import Collection, Iterable
from functools import cache
from typing import Any

from fcoj_model import bundled
from fcoj_model.errors import FcojError
from fcoj_model.schema.names import did_you_mean
from fcoj_model.topics import DECLARED_IN, STAGED

DAYS_IN_PERIOD = "days_in_period"  # worked out for the suite of `periods`
_SUITE_KEYS = ("name", "expectations", "id", "meta", "notes", "suite_parameters")
_ENTRY_KEYS = ("type", "kwargs", "severity", "meta", "id", "notes", "description")
_TOKEN = re.compile(r'(?P<string>"(?:[^"\\]|\\.)*")(?P<colon>\s*:)?|[{}]')


class SuiteFault(FcojError):
    """A suite cannot be run as it is written."""

    retry_may_help = False


def silence_great_expectations() -> None:
    """Before Great Expectations is imported: no usage statistics sent, and no chatter in the log."""
    os.environ.setdefault("GX_ANALYTICS_ENABLED", "false")
    logging.getLogger("great_expectations").setLevel(logging.ERROR)


def parameters_in(suite: Any) -> list[str]:
    return re.findall(r'"\$PARAMETER": "([^"]*)"', json.dumps(suite))


def _require_known(what: str, given: Iterable[Any], known: Collection[str]) -> None:
    for name in map(str, given):
        if name not in known:
            cure = did_you_mean(name, known) or " Mend the name, or remove it."
            raise ValueError(f"there is no {what} '{name}'.{cure}")


def _check_entry(table: str, entry: Any) -> None:
    silence_great_expectations()
    from great_expectations.expectations import registry

    if not isinstance(entry, dict):
        raise ValueError('write each expectation as {"type": ..., "kwargs": {...}}.')
    _require_known("key", entry, _ENTRY_KEYS)
    kind, arguments, meta = entry.get("type", ""), entry.get("kwargs"), entry.get("meta") or {}
    _require_known("expectation type", [kind], registry.list_registered_expectation_implementations())
    if not isinstance(arguments, dict) or not isinstance(meta, dict):
        raise ValueError(f'write the "kwargs" and "meta" of {kind} as {{"name": value}}.')
    _require_known("severity", [entry.get("severity", "critical")], ("critical", "warning", "info"))
    expectation = registry.get_expectation_impl(kind)
    _require_known(f"argument of {kind} named", arguments, expectation.__fields__)
    names = [f"{name}_names{star}" for name in DECLARED_IN for star in ("", "_or_star")]
    _require_known("parameter", parameters_in(arguments), names)
    try:
        expectation(**arguments)
    except Exception as refusal:  # pydantic's, or one of several of Great Expectations' own
        raise ValueError(f"mend the arguments of {kind} ({' '.join(str(refusal).split())}).") from refusal
    columns = [arguments.get(key) for key in ("column", "column_A", "column_B")] + [meta.get("column")]
    _require_known(
        f"column of {table} named",
        filter(None, [*columns, *(arguments.get("column_list") or [])]),
        STAGED[table].names + ([DAYS_IN_PERIOD] if table == "periods" else []),
    )


def _refuse_repeated_keys(text: str) -> None:
    """In valid JSON. Python's reader keeps the last of two, and its hook for pairs is told no line."""
    objects: list[set[str]] = []
    for token in _TOKEN.finditer(text):
        if token[0] == "{":
            objects.append(set())
        elif token[0] == "}":
            objects.pop()
        elif token["colon"]:
            if (key := json.loads(token["string"])) in objects[-1]:
                line = text.count("\n", 0, token.start()) + 1
                raise ValueError(f"'{key}' is written twice, the second time on line {line}. Keep one.")
            objects[-1].add(key)


@cache
def _suite(file: str, content: bytes) -> dict[str, Any]:
    try:
        _require_known("table whose suite is named", [file], [f"{table}.json" for table in STAGED])
        try:
            suite = json.loads(content)
        except ValueError as cause:
            raise ValueError(f"it is not valid JSON ({cause}). Mend the text there.") from cause
        _refuse_repeated_keys(content.decode(json.detect_encoding(content)))
        _require_known("key", suite if isinstance(suite, dict) else [], _SUITE_KEYS)
        if not isinstance(suite, dict) or not isinstance(suite.get("expectations"), list):
            raise ValueError('write it as {"name": ..., "expectations": [...]}.')
        table = file.removesuffix(".json")
        for entry in suite["expectations"]:
            _check_entry(table, entry)
    except ValueError as fault:
        raise SuiteFault(f"The suite expectations/{file} is at fault, not the data: {fault}") from fault
    return {"name": table} | suite


def read_suites() -> dict[str, dict[str, Any]]:
    """Every suite, by table. A fault in any of them is raised, whichever tables the season gives."""
    return {
        path.stem: _suite(path.name, path.read_bytes())
        for path in sorted(bundled.EXPECTATIONS.iterdir())
        if path.is_file() and not (path.name.startswith(".") or path.name.endswith(("~", ".md")))
    }
