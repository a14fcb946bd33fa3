"""Period labels, which Excel likes to turn into dates: `2025-07` comes back as 1 July 2025 or `jul/25`."""

import re
from collections.abc import Iterable
from datetime import date

from fcoj_model.inputs.reading.cells import MONTHS, day_or_none, read_date
from fcoj_model.schema.names import fold, unaccented

_YEAR, _NAME = "(?P<year>[0-9]{4})", "(?P<name>[a-z]{3,9})"
_MONTH_FORMS = [
    re.compile(form)
    for form in (
        rf"{_YEAR}[-/._ m](?P<month>[0-9]{{1,2}})",
        r"(?P<year>20[0-9]{2})(?P<month>[0-9]{2})",
        rf"(?P<month>[0-9]{{1,2}})[-/._ ]{_YEAR}",
        rf"{_NAME}\.?(?: de |, | ?[-/_ '] ?)?(?P<year>[0-9]{{4}}|[0-9]{{2}})",
        rf"{_YEAR}[-/._ ]{_NAME}\.?",
    )
]
# Whether a label is a date is part of a plan_id, so the forms that count there never change.
_FORMAT_1 = re.compile(
    r"(?!.*\b(?:sept|marco)\b)(?:[0-9]{4}[-/][0-9]{1,2}|[0-9]{1,2}[-/][0-9]{4}|[0-9]{5}(?:[.,][0-9]+)?|[0-9]{8}"
    r"|(?:[0-9]{1,2}(?: de |[-/ ]))?[^\W\d]{3,9}\.?(?: de |[-/ ])[0-9]+|[^\W\d]{3,9}\.? [0-9]{1,2},? [0-9]{4}"
    r"|[0-9]+[-/.][0-9]+[-/.][0-9]+(?:[ t][0-9]{1,2}:[0-9]{2}(?::[0-9]{2}(?:\.[0-9]+)?)?(?: ?[ap]m)?)?)"
)


def _days(label: str) -> set[date]:
    text = unaccented(label)
    for form in _MONTH_FORMS:
        if found := form.fullmatch(text):
            parts = found.groupdict()
            day = day_or_none(parts["year"], parts.get("month") or MONTHS.get(parts["name"]), 1)
            return {day} if day else set()
    return set(read_date(label, midnight_is_a_day=True).values())


def days_meant(label: str) -> set[date]:
    """The days that a label stands for in a plan_id; a month stands for its first."""
    return _days(label) if _FORMAT_1.fullmatch(fold(label)) else set()


class PeriodLabels:
    """The labels of the periods table, and which of them another table's label means."""

    def __init__(self, labels: Iterable[str]) -> None:
        self._spelt = {fold(label): label for label in sorted(labels, reverse=True)}
        self._days = {label: _days(label) for label in self._spelt.values()}

    def match(self, label: str) -> str | None:
        if fold(label) in self._spelt:
            return self._spelt[fold(label)]
        days = _days(label)
        matches = [known for known, its_days in self._days.items() if days & its_days]
        return matches[0] if len(matches) == 1 else None
