"""Running the Great Expectations suites in expectations/, and wording their failures as findings."""

import hashlib
import json
from collections.abc import Mapping
from copy import deepcopy
from dataclasses import replace
from functools import cache
from threading import Lock
from typing import Any

import pandas as pd

from fcoj_model.findings import MOST_PER_RULE, Finding, capped
from fcoj_model.inputs.spelling import declared_names
from fcoj_model.language.messages import Text, joined, say
from fcoj_model.schema.tables import STAR
from fcoj_model.topics import STAGED
from fcoj_model.validation.cells import at_cell, must_be, shown
from fcoj_model.validation.suite_files import (
    DAYS_IN_PERIOD,
    SuiteFault,
    parameters_in,
    read_suites,
    silence_great_expectations,
)

Outcome = tuple[list[Finding], dict[str, dict[str, Any]]]
# A backfill sees most tables unchanged from week to week; the same suite on the same rows is run once.
_REMEMBERED: dict[str, dict[str, Any]] = {}
_MOST_REMEMBERED = 200
# Great Expectations keeps one context for the whole process, and in it the one batch that is being validated.
_ONE_AT_A_TIME = Lock()


@cache
def _context() -> tuple[Any, Any]:
    silence_great_expectations()
    import great_expectations as gx  # three seconds, so only when something is validated

    context = gx.get_context(mode="ephemeral")
    context.variables.progress_bars = {"globally": False}
    asset = context.data_sources.add_pandas("season").add_dataframe_asset("table")
    return gx, asset.add_batch_definition_whole_dataframe("whole")


def load() -> None:
    """All that can be done before there are tables."""
    _context()
    read_suites()


def _validate(suite: dict[str, Any], frame: pd.DataFrame, parameters: dict[str, list[str]]) -> dict[str, Any]:
    digest = hashlib.sha256(json.dumps([suite, parameters]).encode())
    digest.update(pd.util.hash_pandas_object(frame).to_numpy().tobytes())
    if (key := digest.hexdigest()) not in _REMEMBERED:
        gx, batches = _context()
        result = batches.get_batch({"dataframe": frame}).validate(
            gx.ExpectationSuite(**deepcopy(suite)),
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


def _between(least: Any, most: Any) -> Text:
    least, most = (
        say("{number:,.12g}", number=bound) if isinstance(bound, float | int) else bound and str(bound)
        for bound in (least, most)
    )
    if least and most:
        return say("at least {least} and at most {most}", least=least, most=most)
    return say("at least {least}", least=least) if least else say("at most {most}", most=most)


def _wording(config: dict[str, Any], row: pd.Series, column: str) -> tuple[str, str]:
    """What was expected, and the message."""
    kind, arguments, value = config["type"], config["kwargs"], shown(row[column])
    if expected := (config.get("meta") or {}).get("expected"):
        # A message with no placeholders. One that no catalogue has stays as it is.
        return must_be(column, say(str(expected).replace("{", "{{").replace("}", "}}")), row)
    if not kind.endswith("values_to_be_between"):
        return kind, say("{column} is {value}, which fails {check}.", column=column, value=value, check=kind)
    expected = _between(arguments.get("min_value"), arguments.get("max_value"))
    if config["severity"] == "critical":
        _, fault = must_be(column, expected, row)
    else:
        fault = say(
            "{column} is {value}, but is usually {expected}.", column=column, value=value, expected=expected
        )
    return expected, joined(" ", [fault, say("Check the value and its unit.")])


def _findings(table: str, frame: pd.DataFrame, file: str | None, outcome: dict[str, Any]) -> list[Finding]:
    config, result = outcome["expectation_config"], outcome["result"]
    arguments = config["kwargs"]
    severity: Any = "error" if config["severity"] == "critical" else "warning"
    column = (config.get("meta") or {}).get("column") or arguments.get("column") or arguments.get("column_A")
    column = column or arguments.get("column_list", [None])[-1]
    findings = []
    for at in result.get("partial_unexpected_index_list") or []:
        row = frame.loc[at]
        finding = at_cell(severity, table, row, column, *_wording(config, row, column))
        if severity == "warning":
            finding = replace(finding, doubt="range", kind=f"unusual {column}")
        findings.append(finding)
    if findings:
        return capped(findings, result["unexpected_count"])
    message = say("The table fails {check}.", check=config["type"])
    return [Finding(severity, message, table, file, column=column)]


def _names(parameter: str, tables: Mapping[str, pd.DataFrame]) -> list[str]:
    kind, _, star = parameter.rpartition("_names")
    return declared_names(tables, kind) + ([STAR] if star else []) or [""]


def run_suites(tables: Mapping[str, pd.DataFrame], files: Mapping[str, str]) -> Outcome:
    """The findings, and Great Expectations' own result for each table that has a suite."""
    with _ONE_AT_A_TIME:
        return _run_suites(tables, files)


def _run_suites(tables: Mapping[str, pd.DataFrame], files: Mapping[str, str]) -> Outcome:
    findings, results, suites = [], {}, read_suites()
    for name in (name for name in tables if name in suites):
        frame = tables[name]
        frame = frame.assign(**{column: float("nan") for column in STAGED[name].names if column not in frame})
        if name == "periods":
            frame[DAYS_IN_PERIOD] = ((frame["end"] - frame["start"]).dt.days + 1).where(lambda days: days > 0)
        parameters = {parameter: _names(parameter, tables) for parameter in parameters_in(suites[name])}
        results[name] = _validate(suites[name], frame, parameters)
        for outcome in results[name]["results"]:
            if crash := _crash(outcome):
                check = outcome["expectation_config"]["type"]
                raise SuiteFault(
                    f"The check {check} in expectations/{name}.json crashed, not the data: {crash}"
                )
            if not outcome["success"]:
                findings += _findings(name, frame, files.get(name), outcome)
    return findings, results
