"""Sentences that can be shown in any language, now or years after they were stored.

A message is a whole sentence with named placeholders: `say("{site} runs dry on {day}.", site=name, day=when)`. A value
may be a name, a number, a date or another such text. After a colon, a placeholder may name one of `formats.FORMATS`
or give a format of Python's, as in `{cost:money}` and `{share:.0%}`. A text that begins a sentence is `{text:capital}`.
"""

import json
from collections.abc import Callable, Iterable
from datetime import date, datetime
from numbers import Integral, Real
from string import Formatter
from typing import Any

from fcoj_model.language import formats
from fcoj_model.language.reader import reader, writing_for

Escape = Callable[[str], str]


class Text(str):
    """A text that remembers how it was made. It reads in the language of the page being written, else in English."""

    message: str  # as the catalogues have it; for a list, what stands between its parts
    plural: str | None
    values: dict[str, Any]
    parts: list[Any] | None

    @classmethod
    def of(
        cls, message: str, plural: str | None, values: dict[str, Any], parts: list[Any] | None = None
    ) -> "Text":
        text = cls(_written(message, plural, values, parts, _as_it_is))
        text.message, text.plural, text.values, text.parts = message, plural, values, parts
        return text

    def again(self, escape: Escape | None = None) -> str:
        """For whoever is reading now. `escape` is applied to its words and to each value."""
        return _written(self.message, self.plural, self.values, self.parts, escape or _as_it_is)


def parts_of(text: str) -> list[Any]:
    """What it was joined from, or else the text alone."""
    return text.parts if isinstance(text, Text) and text.parts else [text]


def _as_it_is(text: str) -> str:
    return text


def amount(value: float) -> str:
    """A quantity for an English sentence: whole above 100, three figures below."""
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"


def _value(value: Any, spec: str, escape: Escape) -> str:
    if isinstance(value, Text):
        written = value.again(escape)
        return written[:1].upper() + written[1:] if spec == "capital" else written
    if isinstance(value, str) and spec not in formats.FORMATS:
        return escape(value)
    if reader() is None:  # for a log, where dates are in ISO form and numbers as Python writes them
        if isinstance(value, date):
            return value.isoformat()[:10]
        if spec in ("", "number", "money"):
            return amount(value)
        return formats.FORMATS[spec](value) if spec in formats.FORMATS else format(value, spec)
    write = formats.FORMATS.get(spec or ("day" if isinstance(value, date) else "number"))
    return escape(write(value) if write else formats.localised(format(value, spec)))


def _written(
    message: str, plural: str | None, values: dict[str, Any], parts: list[Any] | None, escape: Escape
) -> str:
    if parts is not None:
        between = str(escape(message))  # as Markup, it would escape the parts a second time
        return between.join(_value(part, "", escape) for part in parts)
    who = reader()
    if plural is None:
        words = who.translations.gettext(message) if who and message else message
    elif who:
        words = who.translations.ngettext(message, plural, values["count"])
    else:
        words = message if values["count"] == 1 else plural
    return "".join(
        f"{escape(literal)}{'' if name is None else _value(values[name], spec or '', escape)}"
        for literal, name, spec, _ in Formatter().parse(words)
    )


def say(message: str, /, **values: Any) -> Text:
    return Text.of(message, None, values)


def say_count(one: str, many: str, count: int, /, **values: Any) -> Text:
    """`one` if `count` is 1. Either may hold {count}."""
    return Text.of(one, many, {"count": int(count), **values})


def to_say(message: str) -> str:
    """Marks a message for the catalogues, where `say` fills it in later."""
    return message


def joined(between: str, parts: Iterable[Any]) -> Text:
    """Sentences or names in a row. Empty ones are left out."""
    return Text.of(between, None, {}, [part for part in parts if part != "" and part is not None])


def listed(names: Iterable[object], most: int = 6) -> Text:
    """Names for a sentence: "a, b and c", or "a, b and 12 more"."""
    words: list[Any] = [name if isinstance(name, str | date) else str(name) for name in names]
    if len(words) > most:
        return say(
            "{some} and {count} more", some=joined(", ", words[: most - 1]), count=len(words) - most + 1
        )
    if len(words) < 2:
        return joined("", words)
    return say("{some} and {last}", some=joined(", ", words[:-1]), last=words[-1])


def at_site(name: str, site: str | None) -> str:
    """A season without sites has none to name."""
    return say("{name} at {site}", name=name, site=site) if isinstance(site, str) and site else name


def _stored(value: Any) -> Any:
    if isinstance(value, Text):
        if value.parts is not None:
            return {"between": value.message, "parts": [_stored(part) for part in value.parts]}
        values = {name: _stored(each) for name, each in value.values.items()}
        return {"say": value.message, "values": values} | ({"plural": value.plural} if value.plural else {})
    if isinstance(value, date):
        return {"date": (value.date() if isinstance(value, datetime) else value).isoformat()}
    if isinstance(value, Integral):
        return int(value)
    return float(value) if isinstance(value, Real) else str(value)


def _restored(stored: Any) -> Any:
    if not isinstance(stored, dict):
        return stored
    if "date" in stored:
        return date.fromisoformat(stored["date"])
    if "parts" in stored:
        return joined(stored["between"], map(_restored, stored["parts"]))
    values = {name: _restored(each) for name, each in stored["values"].items()}
    return Text.of(stored["say"], stored.get("plural"), values)


def wording_of(text: object) -> str | None:
    """How a text was made, as JSON to store beside it. None for a plain string."""
    return json.dumps(_stored(text), ensure_ascii=False) if isinstance(text, Text) else None


def worded(text: str) -> dict[str, str | None]:
    """The columns `message` and `wording` of a table that holds sentences."""
    return {"message": text, "wording": wording_of(text)}


def restored(message: str, wording: object) -> str:
    """A stored sentence, as a Text again. It stays English if it has no wording, or one that says something else."""
    if not isinstance(wording, str):
        return message
    with writing_for(None):
        english = _restored(json.loads(wording))
    return _restored(json.loads(wording)) if english == message else message
