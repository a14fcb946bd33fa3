"""Running the Great Expectations suites in expectations/, and wording their failures as findings."""

import hashlib
import json
import logging
import os
from collections.abc import Mapping
from functools import cache
from typing import Any

import pandas as pd

from fcoj_model import bundled
from fcoj_model.errors import FcojError
from fcoj_model.findings import MOST_PER_RULE, Finding, capped, listed
from fcoj_model.inputs.spelling import declared_names
from fcoj_model.names import did_you_mean
from fcoj_model.schema.tables import STAR
from fcoj_model.topics import DECLARED_IN

# A backfill sees most tables unchanged from week to week; the same suite on the same rows is run once.
_REMEMBERED: dict[str, dict[str, Any]] = {}
_MOST_REMEMBERED = 200


def silence_great_expectations() -> None:
    """Before Great Expectations is imported: no usage statistics sent, and no chatter in the log."""
    os.environ.setdefault("GX_ANALYTICS_ENABLED", "false")
    logging.getLogger("great_expectations").setLevel(logging.ERROR)


@cache
def _context() -> tuple[Any, Any]:
    silence_great_expectations()
    import great_expectations as gx  # three seconds, so only when something is validated

    context = gx.get_context(mode="ephemeral")
    context.variables.progress_bars = {"globally": False}
    asset = context.data_sources.add_pandas("season").add_dataframe_asset("table")
    return gx, asset.add_batch_definition_whole_dataframe("whole")


def _validate(suite: dict[str, Any], frame: pd.DataFrame, parameters: dict[str, list[str]]) -> dict[str, Any]:
    digest = hashlib.sha256(json.dumps([suite, parameters]).encode())
    digest.update(pd.util.hash_pandas_object(frame).to_numpy().tobytes())
    if (key := digest.hexdigest()) not in _REMEMBERED:
        gx, batches = _context()
        result = batches.get_batch({"dataframe": frame}).validate(
            gx.ExpectationSuite(**suite),
            expectation_parameters=parameters,
            result_format={"result_format": "SUMMARY", "partial_unexpected_count": MOST_PER_RULE},
        )
        if len(_REMEMBERED) >= _MOST_REMEMBERED:
            _REMEMBERED.clear()
        _REMEMBERED[key] = result.to_json_dict()
    return _REMEMBERED[key]


def _crash(outcome: dict[str, Any]) -> str | None:
    info = outcome.get("exception_info") or {}
    for each in [info, *(value for value in info.values() if isinstance(value, dict))]:
        if each.get("raised_exception"):
            return str(each.get("exception_message"))
    return None


def _shown(value: Any, thousands: str = "") -> str:
    if isinstance(value, pd.Timestamp):
        return str(value.date())
    return f"{value:{thousands}.12g}" if isinstance(value, float | int) else str(value)


def _wording(config: dict[str, Any], row: pd.Series, column: str) -> tuple[str, str]:
    """What was expected, and the message."""
    kind, arguments, value = config["type"], config["kwargs"], _shown(row[column])
    if expected := (config.get("meta") or {}).get("expected"):
        return expected, f"{column} is {value}, but must be {expected}."
    if kind.endswith("not_be_null"):
        return "a value", f"The cell is empty. Fill in the {column}."
    if kind.endswith("unique"):
        keys = arguments.get("column_list", [column])
        names = " / ".join(_shown(row[key]) for key in keys)
        return f"one row for each {listed(keys)}", f"{names} stands in more than one row. Keep one."
    if kind.endswith("to_be_in_set") and column in DECLARED_IN:
        tables = " or ".join(table for table, _ in DECLARED_IN[column])
        hint = did_you_mean(value, arguments["value_set"]) or f" Add it to {tables}, or mend the name."
        return f"a name from {tables}", f"Unknown {column} '{value}'.{hint}"
    if kind.endswith("values_to_be_between"):
        bounds = [("at least", arguments.get("min_value")), ("at most", arguments.get("max_value"))]
        expected = " and ".join(f"{word} {_shown(bound, ',')}" for word, bound in bounds if bound is not None)
        verb = "must be" if config["severity"] == "critical" else "is usually"
        return expected, f"{column} is {value}, but {verb} {expected}. Check the value and its unit."
    return kind, f"{column} is {value}, which fails {kind}."


def _findings(table: str, frame: pd.DataFrame, file: str | None, outcome: dict[str, Any]) -> list[Finding]:
    config, result = outcome["expectation_config"], outcome["result"]
    arguments = config["kwargs"]
    severity: Any = "error" if config["severity"] == "critical" else "warning"
    column = (config.get("meta") or {}).get("column") or arguments.get("column") or arguments.get("column_A")
    column = column or arguments.get("column_list", [None])[-1]
    findings = []
    for at in result.get("partial_unexpected_index_list") or []:
        row = frame.loc[at]
        expected, message = _wording(config, row, column)
        value = None if pd.isna(row[column]) else _shown(row[column])
        findings.append(
            Finding(severity, message, table, row["_file"], int(row["_row"]), column, value, expected)
        )
    if findings:
        return capped(findings, result["unexpected_count"])
    message = "The table has no rows. Fill it in." if frame.empty else f"The table fails {config['type']}."
    return [Finding(severity, message, table, file, column=column)]


def run_suites(
    tables: Mapping[str, pd.DataFrame], files: Mapping[str, str], unreadable: set[str]
) -> tuple[list[Finding], dict[str, dict[str, Any]]]:
    """The findings, and Great Expectations' own result for each table."""
    findings, results = [], {}
    for name, frame in tables.items():
        text = (bundled.EXPECTATIONS / f"{name}.json").read_text(encoding="utf-8")
        parameters: dict[str, list[str]] = {}
        for kind in filter(frame.columns.__contains__, DECLARED_IN):
            names = declared_names(tables, kind)
            if not names or any(table in unreadable for table, _ in DECLARED_IN[kind]):
                names = sorted(frame[kind].dropna().unique())  # nothing to know them by, which is reported
            parameters |= {f"{kind}_names": names or [""], f"{kind}_names_or_star": [*names, STAR]}
        if name == "periods":
            frame = frame.assign(
                days_in_period=((frame["end"] - frame["start"]).dt.days + 1).where(lambda d: d > 0)
            )
        results[name] = _validate(json.loads(text), frame, parameters)
        for outcome in results[name]["results"]:
            if crash := _crash(outcome):
                check = outcome["expectation_config"]["type"]
                raise FcojError(
                    f"The check {check} in expectations/{name}.json crashed, not the data: {crash}"
                )
            if not outcome["success"]:
                findings += _findings(name, frame, files.get(name), outcome)
    return findings, results
