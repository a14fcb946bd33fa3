"""Settings from the season's table and from `--set`, checked and typed."""

from collections.abc import Mapping
from typing import Any

from pydantic import ValidationError

from fcoj_model.findings import Finding, error
from fcoj_model.inputs.reading.cells import US, BrokenCell, is_blank, read_number, read_text
from fcoj_model.inputs.reading.grids import Grid
from fcoj_model.inputs.reading.layout import lay_out
from fcoj_model.inputs.reading.period_labels import PeriodLabels
from fcoj_model.inputs.reading.portuguese import setting_named, setting_words, word_named
from fcoj_model.schema.names import did_you_mean
from fcoj_model.schema.settings import Settings
from fcoj_model.topics import TABLES

_Given = dict[str, tuple[Any, dict[str, Any]]]  # a setting's raw value, and where it was given


def _fault(message: str, place: dict[str, Any], **cell: str) -> Finding:
    where = "" if "file" in place else " It was given for this run, not in a file."
    return error(message + where, **place, **cell)


def _named(entries: list[tuple[Any, Any, dict[str, Any]]], findings: list[Finding]) -> _Given:
    given: _Given = {}
    for raw_name, value, place in entries:
        text = read_text(raw_name)
        name = setting_named(text)
        if name is None:
            names = list(Settings.model_fields)
            hint = did_you_mean(text, names) or f" The settings are {', '.join(names)}."
            findings.append(_fault(f"Unknown setting '{text}'.{hint}", place, column="name", value=text))
        elif name in given:
            findings.append(_fault(f"The setting {name} is given twice. Keep one.", place, column="name"))
        else:
            given[name] = value, place
    return given


def _value(name: str, cell: Any, locale: str | None) -> Any:
    word = "none" if is_blank(cell) else word_named(read_text(cell), name)
    if word == "none":
        return Settings.model_fields[name].default
    if isinstance(cell, BrokenCell):
        raise ValueError(f"{cell} {cell.why}")
    readings = read_number(cell, per_cent_unit=name == "brix")
    if len(set(readings.values())) > 1:
        if locale not in readings:
            raise ValueError(
                f"'{cell}' has two readings. Write it otherwise, or set `locale` to pt-BR or en-US."
            )
        return readings[locale]
    return next(iter(readings.values())) if readings else word or read_text(cell)


def read_settings(grid: Grid | None, overrides: Mapping[str, Any]) -> tuple[Settings, list[Finding]]:
    """A setting that is wrong gives an error and keeps its default, so that the tables can still be checked."""
    findings: list[Finding] = []
    given: _Given = {}
    if grid is not None:
        laid_out = lay_out(grid, TABLES["settings"], PeriodLabels([]), {})
        findings += laid_out.findings
        rows = zip(*(laid_out.cells[column] for column in ("name", "value", "_row")), strict=True)
        entries = [(n, v, {"table": "settings", "file": grid.file, "row": int(r)}) for n, v, r in rows]
        given = _named(entries, findings)
    given |= _named([(name, value, {"table": "settings"}) for name, value in overrides.items()], findings)

    values: dict[str, Any] = {}
    for name in sorted(given, key=lambda name: name != "locale"):
        cell, place = given[name]
        try:
            # On a command line the decimal mark is a point, whatever the files' locale.
            locale = US if "file" not in place and "," not in str(cell) else values.get("locale")
            value = _value(name, cell, locale)
            Settings.model_validate(values | {name: value})
            values[name] = value
        except ValueError as cause:
            reason = cause.errors()[0]["msg"] if isinstance(cause, ValidationError) else str(cause)
            reason = reason.removeprefix("Value error, ").replace("Input should", "It should").rstrip(".")
            hint = did_you_mean(str(cell), setting_words(name))
            message = f"The setting {name} cannot be '{cell}'. {reason}.{hint}"
            findings.append(_fault(message, place, column="value", value=str(cell)))
    return Settings.model_validate(values), findings
