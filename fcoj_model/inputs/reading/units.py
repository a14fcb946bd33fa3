"""The units that headers, titles and cells state, and whether they are a column's own."""

import re
from dataclasses import dataclass, replace
from functools import lru_cache

from fcoj_model.schema.names import unaccented
from fcoj_model.schema.tables import Column

_TONNES_A_BOX = 0.0408
_WORDS = {
    word: meaning
    for words, meaning in {
        "t to tn tm mt ton tons tonne tonnes tonelada toneladas": ("t", 1),
        "kg kgs quilo quilos kilo kilos quilogramas kilograms": ("t", 1e-3),
        "kt": ("t", 1e3),
        "lb lbs pounds libras": ("t", 0.00045359237),
        "box boxes cx cxs caixa caixas": ("boxes", 1),
        "l litro litros litres liters m3 gal gallons galoes tambor tambores drum drums": ("volume", 1),
        "money moeda r$ us$ u$ $ € brl usd eur reais dolares dollars euros": ("money", 1),
        "cents centavos": ("money", 0.01),
        "day days dia dias": ("days", 1),
        "h hours horas": ("days", 1 / 24),
        "share fracao fraction": ("share", 1),
        "% percent pct": ("share", 0.01),
        "ratio": ("ratio", 1),
        "brix bx": ("share", 0.01),
    }.items()
    for word in words.split()
}
_SCALES = dict.fromkeys(
    ["mil", "milhar", "milhares", "thousand", "thousands", "k", "000", "000s", "1000"], 1e3
)
_SCALES |= dict.fromkeys(["mi", "mm", "milhao", "milhoes", "million", "millions"], 1e6)
_FILLERS = {"de", "of", "em", "in", "x", "metric", "metricas", "graus", "valores", "values", "fcoj"}
_QUANTITIES = {"t", "boxes", "volume"}
_STANDARD_BOX = re.compile(r"(?:de |of )?\(?40[.,]8 ?kg\)?")
# In running text these are as likely a state, an initial or a year's neighbour.
_UNSURE = {"to", "tn", "tm", "mt", "l", "h", "k", "mi", "mm", "000", "1000"}


@dataclass(frozen=True)
class Unit:
    measures: str  # empty for a bare scale, such as "thousands"
    size: float
    per: "Unit | None" = None


def _simple(text: str) -> Unit | None:
    words = [word for word in re.findall(r"[a-z]*\$|m3|[a-z]+|[0-9]+s?|[%€]", text) if word not in _FILLERS]
    named = {_WORDS[word] for word in words if word in _WORDS}
    if not words or len(named) > 1 or any(word not in _WORDS and word not in _SCALES for word in words):
        return None
    measures, size = named.pop() if named else ("", 1)
    for word in words:
        size *= _SCALES.get(word, 1)
    return Unit(measures, size)


@lru_cache(maxsize=4096)
def parse(text: str) -> Unit | None:
    if len(text) > 60 or not re.search(r"[^\W\d]|[%$€]|'000", text):
        return None
    text = re.sub(r"\b1[.,]000\b", "1000", _STANDARD_BOX.sub("", unaccented(text)))
    parts = re.split(r"/|\bpor\b|\bper\b", text)
    if len(parts) > 1 and parts[-1].strip(" )]") in ("period", "periodo"):
        parts.pop()
    units = [_simple(part) for part in parts]
    if units[0] is None or None in units or len(units) > 2:
        return None
    return replace(units[0], per=units[1]) if len(units) == 2 else units[0]


def _own(column: Column) -> Unit | None:
    own = parse(column.unit)
    return replace(own, per=Unit("days", 1)) if own and column.name.endswith("_per_day") else own


def fits(unit: Unit, column: Column) -> bool:
    """`R$` fits a price a box, since it says nothing against it. `R$/t` does not."""
    own = _own(column)
    if own is None:
        return bool(unit.measures)
    return (unit.measures, unit.size) == (own.measures, own.size) and unit.per in (None, own.per)


def is_price_basis(unit: Unit, column: Column) -> bool:
    """Whether it is what the column's price is for, as `CX` beside a price a box."""
    own = _own(column)
    return own is not None and own.measures == "money" and unit == own.per


def bears_on(unit: Unit, column: Column) -> bool:
    """Whether a unit that stands apart from any column, as in a title, could be meant for this one."""
    own = _own(column)
    if own is None or column.kind != "number":
        return False
    if not unit.measures:
        return not column.small
    if column.small and not unit.per:
        return False
    return unit.measures == own.measures or {unit.measures, own.measures} <= _QUANTITIES


def factor(unit: Unit, column: Column) -> float | None:
    """What turns a figure in `unit` into the column's own, where that is certain."""
    own = _own(column)
    if fits(unit, column):
        return 1.0
    if own is None or own.per or unit.per or own.measures not in _QUANTITIES:
        return None
    if unit.measures == own.measures:
        return unit.size
    return unit.size / _TONNES_A_BOX if (unit.measures, own.measures) == ("t", "boxes") else None


def stated_in(title: str) -> list[tuple[str, Unit]]:
    """The units that a title or a footnote states: `Colheita (mil caixas)`, `Valores em kg`."""
    if whole := parse(title):
        return [(title, whole)]
    text = _STANDARD_BOX.sub("", title[:500])
    pieces = re.split(r"[()\[\]:;]|[,.](?![0-9])| [-–] |\b(?:em|in)\b", text, flags=re.IGNORECASE)
    pieces += re.findall(
        r"(?<![0-9] )(?<![\w/])((?:mil|milhares|milhões|thousands?|millions?) (?:de |of )?\w+|kg)\b(?!/)",
        text,
        flags=re.IGNORECASE,
    )
    sure = [piece.strip() for piece in pieces if unaccented(piece) not in _UNSURE]
    return [(piece, unit) for piece in sure if (unit := parse(piece))]


def refusal(stated: str, column: Column) -> str:
    own = {"t": "tonnes", "share": "fractions (0.15, or 15% with its sign)"}.get(column.unit, column.unit)
    return (
        f"The file gives the unit '{stated}', but {column.name} is read in {own or 'plain numbers'}. "
        "Convert the figures and mend the label, or only the label if it is wrong."
    )
