"""The fields of the desk's forms, and reading what was typed in them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from fcoj_model.desk.choices import Choices, Option
from fcoj_model.inputs.reading.cells import US, read_number
from fcoj_model.language.messages import say
from fcoj_model.language.reader import Reader, reader

DATE, NUMBER = "date", "number"


@dataclass(frozen=True)
class Field:
    name: str
    label: str
    kind: str  # DATE, NUMBER, or the name of a list of choices
    blank: str | None = None  # what an empty choice means, if it is allowed
    least: float = 0
    most: float = 1e9

    def is_shown(self, choices: Choices) -> bool:
        """A season without sites has none to choose."""
        return self.kind in (DATE, NUMBER) or bool(choices.lists[self.kind])


class Wrong(Exception):
    def __init__(self, field: str, message: str) -> None:
        self.field, self.message = field, message


@dataclass
class Filled:
    """A group of fields as it was typed, and what is wrong at each."""

    typed: Mapping[str, str]
    errors: dict[str, str] = field(default_factory=dict)

    def read(self, fields: Sequence[Field], choices: Choices) -> dict[str, Any]:
        """By field: a date, a number, an Option, or None for a choice that is left empty."""
        values: dict[str, Any] = dict.fromkeys(each.name for each in fields)
        for each in (each for each in fields if each.is_shown(choices)):
            read = {DATE: _day, NUMBER: _number}.get(each.kind, _option)
            try:
                values[each.name] = read(each, self.typed.get(each.name, "").strip(), choices)
            except Wrong as wrong:
                self.errors[wrong.field] = wrong.message
        return values


def _day(at: Field, text: str, choices: Choices) -> date | None:
    if not text and at.blank:
        return None
    try:
        day = date.fromisoformat(text)
    except ValueError:
        raise Wrong(at.name, say("Choose a day.")) from None
    if not choices.first_day <= day <= choices.last_day:
        span = {"first": choices.first_day, "last": choices.last_day}
        raise Wrong(at.name, say("The plan runs from {first} to {last}. Choose a day within it.", **span))
    return day


def _number(at: Field, text: str, _: Choices) -> float:
    """2.000 is two thousand on a Portuguese page, and two on an English one."""
    stray_per_cent = "%" in text and "%" not in at.label
    readings = {} if stray_per_cent else read_number(text.replace("−", "-"), per_cent_unit=True)
    language = (reader() or Reader()).language
    number = readings.get(language if language in readings else US, next(iter(readings.values()), None))
    if number is None or not at.least <= number <= at.most:
        raise Wrong(at.name, say("Give a number from {least} to {most}.", least=at.least, most=at.most))
    return float(number)


def _option(at: Field, text: str, choices: Choices) -> Option | None:
    if not text and at.blank:
        return None
    if text not in choices.lists[at.kind]:
        raise Wrong(at.name, say("Choose one from the list."))
    return choices.lists[at.kind][text]
