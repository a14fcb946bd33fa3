"""Numbers and dates as the pages write them. What is not known is a dash."""

import re
from datetime import date
from decimal import Decimal

import pandas as pd

from fcoj_model.schema.noise import DUST

MINUS = "−"


def fixed(value: float, decimals: int = 0) -> str:
    return "–" if pd.isna(value) else f"{value:z,.{decimals}f}".replace("-", MINUS)


def number(value: float) -> str:
    """Whole from 100 up, and below that with the decimals it takes not to look like nothing."""
    if pd.isna(value) or abs(value) >= 100 or abs(value) < DUST:
        return fixed(value)
    return fixed(value, 1 if abs(value) >= 10 else 2 if abs(value) >= 0.01 else 6).rstrip("0").rstrip(".")


def as_given(text: str | None) -> str:
    """A cell of `input_changes`, with all its digits."""
    if not text:
        return "none"
    return f"{Decimal(text):,}" if re.fullmatch(r"-?[1-9]\d{3,}(\.\d+)?", text, re.ASCII) else text


def compact(value: float) -> str:
    """177.2 M"""
    for size, suffix in [(1e9, "bn"), (1e6, "M")]:
        if abs(value) >= size:
            return f"{fixed(value / size, 1 if abs(value) >= 100 * size else 2)}\xa0{suffix}"
    return number(value)


def percent(share: float) -> str:
    """Never rounded to 0% or 100% unless it is."""
    if pd.isna(share):
        return "–"
    if 1e-9 < abs(share) < 0.0005:
        return "<0.1%"
    return ">99.9%" if 0.9995 <= share < 1 - 1e-9 else fixed(100 * share, 1).removesuffix(".0") + "%"


def signed(value: float) -> str:
    return "–" if pd.isna(value) else ("+" if value >= DUST else "") + compact(value)


def roughly(value: float) -> str:
    """An estimate, to two figures and with its sign: −33 M"""
    rounded = float(f"{value:.2g}")
    for size, suffix in [(1e9, "bn"), (1e6, "M")]:
        if abs(rounded) >= size:
            return f"{rounded / size:+g}\xa0{suffix}".replace("-", MINUS)
    return signed(rounded)


def change_in_percent(share: float) -> str:
    """−17%, or +2.4% for a small one."""
    size = percent(abs(share)) if abs(share) < 0.1 else f"{fixed(100 * abs(share))}%"
    return ("+" if share > 0 else MINUS) + size


def day(when: date) -> str:
    return f"{when.day} {when:%b %Y}"


def weekday(when: date) -> str:
    return f"{when:%a} {when.day} {when:%b}"


def at_site(name: str, site: str | None) -> str:
    """A season without sites has none to name."""
    return f"{name} at {site}" if isinstance(site, str) and site else name


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
