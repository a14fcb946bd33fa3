"""When two spellings are one name, and what a wrong one probably meant."""

import difflib
import re
import unicodedata
from collections.abc import Iterable

from fcoj_model.language.messages import joined, say

_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200c\u200d\u2060\ufeff"))
_LINKS = {"de", "da", "do", "das", "dos"}


def tidy(text: str) -> str:
    """A name as it is shown: composed, with no outer or invisible spaces."""
    return unicodedata.normalize("NFC", text.translate(_INVISIBLE)).replace("\xa0", " ").strip()


def fold(text: str) -> str:
    """What two spellings of one name share."""
    return unicodedata.normalize("NFKC", tidy(text)).casefold()


def squash(text: str) -> str:
    """What two spellings of one file, sheet, column or setting share: `Harvest Forecast`, `harvest_forecast`."""
    return re.sub(r"[\s_\-]+", "", fold(text))


def closest(text: str, known: Iterable[str], cutoff: float = 0.6) -> str | None:
    spelt = {squash(name): name for name in sorted(known)}
    matches = difflib.get_close_matches(squash(text), spelt, n=1, cutoff=cutoff)
    return spelt[matches[0]] if matches else None


def did_you_mean(text: str, known: Iterable[str]) -> str:
    """A sentence to append to a message, or nothing."""
    match = closest(text, known)
    return joined("", [" ", say("Did you mean '{name}'?", name=match)]) if match else ""


def unaccented(text: str) -> str:
    """`fold`, also without accents."""
    return "".join(c for c in unicodedata.normalize("NFD", fold(text)) if not unicodedata.combining(c))


def bare(text: str) -> str:
    """`squash`, also without accents, full stops and Portuguese linking words: `Preço da fruta`, `preco_fruta`."""
    return "".join(word for word in re.split(r"[\s_\-.]+", unaccented(text)) if word not in _LINKS)
