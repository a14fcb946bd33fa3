"""Period labels, which Excel likes to turn into dates: `2025-07` comes back as 1 July 2025 or `jul/25`."""

import re
from collections.abc import Iterable
from datetime import date

from fcoj_model.inputs.reading.cells import MONTHS, day_or_none, read_date
from fcoj_model.names import fold


def days_meant(label: str) -> set[date]:
    """The days a label may stand for; a month stands for its first."""
    text = fold(label)
    if parts := re.fullmatch(r"([0-9]{4})[-/]([0-9]{1,2})", text):
        day = day_or_none(parts[1], parts[2], 1)
    elif parts := re.fullmatch(r"([0-9]{1,2})[-/]([0-9]{4})", text):
        day = day_or_none(parts[2], parts[1], 1)
    elif parts := re.fullmatch(r"([^\W\d]{3,9})\.?(?: de |[-/ ])([0-9]{4}|[0-9]{2})", text):
        day = day_or_none(parts[2], MONTHS.get(parts[1]), 1)
    else:
        return set(read_date(label).values())
    return {day} if day else set()


class PeriodLabels:
    """The labels of the periods table, and which of them another table's label means."""

    def __init__(self, labels: Iterable[str]) -> None:
        self._spelt = {fold(label): label for label in sorted(labels, reverse=True)}
        self._days = {label: days_meant(label) for label in self._spelt.values()}

    def match(self, label: str) -> str | None:
        if fold(label) in self._spelt:
            return self._spelt[fold(label)]
        days = days_meant(label)
        matches = [known for known, its_days in self._days.items() if days & its_days]
        return matches[0] if len(matches) == 1 else None
