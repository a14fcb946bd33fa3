"""Numbers, money and dates as the reader writes them. What is not known is a dash."""

import math
import re
from datetime import date
from decimal import Decimal
from functools import cache
from numbers import Real
from typing import Any

from fcoj_model.language.reader import Reader, reader

MINUS = "−"
# A kilogram is the least that anyone handles, so less than half of one is the solver's rounding.
NOTHING = 0.0005


def _reader() -> Reader:
    return reader() or Reader()


def _is_unknown(value: Any) -> bool:
    return not isinstance(value, Real) or math.isnan(value)


@cache
def _separators(locale: str) -> dict[int, str]:
    from babel import numbers  # here, since the DAGs import this module whenever they are parsed

    return str.maketrans({",": numbers.get_group_symbol(locale), ".": numbers.get_decimal_symbol(locale)})


def localised(digits: str) -> str:
    """A number that Python has formatted, with the reader's separators."""
    return digits.translate(_separators(_reader().locale)).replace("-", MINUS)


def _word(english: str) -> str:
    return _reader().translations.gettext(english)


def fixed(value: float, decimals: int = 0) -> str:
    return "–" if _is_unknown(value) else localised(f"{value:z,.{decimals}f}")


def _decimals(value: float) -> int:
    size = abs(value)
    return 0 if size >= 100 else 1 if size >= 10 else 2 if size >= 0.01 else 3


def down_to_shown(value: float) -> float:
    """Rounded down to what `number` shows, so that the figure shown is not too much."""
    scale = 10 ** _decimals(value)
    return math.floor(value * scale + 1e-9) / scale


def up_to_shown(value: float) -> float:
    """Rounded up likewise, so that the figure shown is enough. The solver's rounding does not raise it."""
    scale = 10 ** _decimals(value)
    return max(1, math.ceil(value * scale - 1e-4)) / scale


def number(value: float) -> str:
    """Whole from 100 up, and below that with the decimals it takes not to look like nothing."""
    if _is_unknown(value) or abs(value) >= 100 or abs(value) < NOTHING:
        return fixed(value)
    return localised(f"{value:.{_decimals(value)}f}".rstrip("0").rstrip("."))


def as_given(text: str | None) -> str:
    """A cell of `input_changes`, with all its digits."""
    if not text:
        return _word("none")
    is_number = re.fullmatch(r"-?(0|[1-9]\d*)(\.\d+)?", text, re.ASCII)
    return localised(f"{Decimal(text):,f}") if is_number else text


def compact(value: float) -> str:
    """177.2 M"""
    for size, suffix in [(1e9, _word("bn")), (1e6, _word("M"))]:
        if not _is_unknown(value) and abs(value) >= size:
            return f"{fixed(value / size, 1 if abs(value) >= 100 * size else 2)}\xa0{suffix}"
    return number(value)


def percent(share: float) -> str:
    """Never rounded to 0% or 100% unless it is."""
    if _is_unknown(share):
        return "–"
    if 1e-9 < abs(share) < 0.0005:
        return localised("<0.1%")
    if 0.9995 <= share < 1 - 1e-9:
        return localised(">99.9%")
    return localised(f"{100 * share:z,.1f}".removesuffix(".0") + "%")


def roughly(value: float) -> str:
    """An estimate of money, to two figures and with its sign: −33 M"""
    rounded = float(f"{value:.2g}")
    for size, suffix in [(1e9, _word("bn")), (1e6, _word("M"))]:
        if abs(rounded) >= size:
            return in_currency(f"{localised(f'{rounded / size:+g}')}\xa0{suffix}")
    return signed_money(rounded)


def change_in_percent(share: float) -> str:
    """−17%, or +2.4% for a small one."""
    size = percent(abs(share)) if abs(share) < 0.1 else f"{fixed(100 * abs(share))}%"
    return ("+" if share > 0 else MINUS) + size


def signed(value: float) -> str:
    return "–" if _is_unknown(value) else ("+" if value >= NOTHING else "") + compact(value)


def in_currency(written: str) -> str:
    """An amount that one of the functions above has written, with the currency's sign after any + or −."""
    currency, digits = _reader().currency, written.lstrip(f"+{MINUS}")
    if not currency or written == "–":
        return written
    return f"{written.removesuffix(digits)}{currency}\xa0{digits}"


def money(value: float) -> str:
    return in_currency(number(value))


def compact_money(value: float) -> str:
    return in_currency(compact(value))


def signed_money(value: float) -> str:
    return in_currency(signed(value))


def box_price(value: float) -> str:
    return in_currency(fixed(value, 2))


def money_as_given(text: str) -> str:
    """With whole cents: 25.20, not 25.2."""
    return in_currency(as_given(text + "0" if re.fullmatch(r"-?\d+\.\d", text) else text))


def currency_sign(_: object) -> str:
    """Or words that stand for it, where the settings name none."""
    return _reader().currency or _word("the prices' currency")


def _dated(when: date, pattern: str) -> str:
    from babel import dates

    return dates.format_date(when, pattern, _reader().locale)


def day(when: date) -> str:
    return _dated(when, _word("d MMM y"))


def day_of_year(when: date) -> str:
    return _dated(when, _word("d MMM"))


def weekday(when: date) -> str:
    return _dated(when, _word("EEE d MMM"))


def weekday_and_year(when: date) -> str:
    return _dated(when, _word("EEE dd MMM yy"))


# By name, for a message's placeholders and as the templates' filters.
FORMATS: dict[str, Any] = {
    write.__name__: write
    for write in (
        fixed,
        number,
        as_given,
        compact,
        percent,
        roughly,
        change_in_percent,
        signed,
        money,
        compact_money,
        signed_money,
        box_price,
        money_as_given,
        currency_sign,
        day,
        day_of_year,
        weekday,
    )
}
