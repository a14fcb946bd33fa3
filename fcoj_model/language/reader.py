"""Who is reading: the language and currency of the page that is being written. Each language is one catalogue."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from functools import cache
from gettext import GNUTranslations, NullTranslations
from io import BytesIO
from pathlib import Path

CATALOGUES = Path(__file__).with_name("catalogues")
ENGLISH = "en"


@dataclass(frozen=True)
class Reader:
    language: str = ENGLISH
    currency: str | None = None

    @property
    def locale(self) -> str:
        """As Babel names it."""
        return self.language.replace("-", "_")

    @property
    def translations(self) -> NullTranslations:
        return NullTranslations() if self.language == ENGLISH else _compiled(self.locale)


_reader: ContextVar[Reader | None] = ContextVar("reader", default=None)


def languages() -> list[str]:
    return [ENGLISH, *sorted(path.stem.replace("_", "-") for path in CATALOGUES.glob("*.po"))]


def language_named(text: str) -> str:
    """`pt`, `pt_br` and `pt-BR` are one language. Raises ValueError for one that has no catalogue."""
    wanted = text.strip().lower().replace("_", "-")
    for language in languages():
        if wanted == language.lower() or language.partition("-")[0] in (wanted, wanted.removesuffix("-us")):
            return language
    raise ValueError(f"It should be one of {', '.join(languages())}")


@cache
def _compiled(locale: str) -> GNUTranslations:
    """In memory, so that no compiled file can fall behind its catalogue."""
    from babel.messages import mofile, pofile  # which a run in English never needs

    with (CATALOGUES / f"{locale}.po").open("rb") as file:
        mofile.write_mo(compiled := BytesIO(), pofile.read_po(file))
    return GNUTranslations(BytesIO(compiled.getvalue()))


def reader() -> Reader | None:
    """None unless a page is being written."""
    return _reader.get()


@contextmanager
def writing_for(who: Reader | None) -> Iterator[None]:
    token = _reader.set(who)
    try:
        yield
    finally:
        _reader.reset(token)
