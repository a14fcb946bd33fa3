"""Finds every message. `python -m tests.language.catalogue [LOCALE...]` brings the catalogues up to date with them."""

import json
import re
import sys
from pathlib import Path

from babel.messages import Catalog, pofile
from babel.messages.extract import extract_from_dir

from fcoj_model import bundled
from fcoj_model.inputs.reading.portuguese import setting_words
from fcoj_model.language.reader import CATALOGUES
from fcoj_model.report.workbook_words import CELL_WORDS, words_of
from fcoj_model.schema.settings import NOT_DECIDING, Settings
from fcoj_model.topics import CATEGORIES, FLOWS, LIMITS, OUTPUTS

PACKAGE = Path(bundled.__file__).parent
SOURCES = [("**.py", "python"), ("**.html", "jinja2.ext:babel_extract")]
KEYWORDS = {"say": None, "say_count": (1, 2), "to_say": None, "_word": None}
IN_SQL = re.compile(r"\bsay\(\s*((?:'(?:[^']|'')*'\s*(?:\|\|\s*)?)+)")


def declared():
    """The words that declarations hold, which a page passes to `say`."""
    yield from CATEGORIES
    yield from CELL_WORDS
    yield from (words for table in OUTPUTS.values() for words in words_of(table))
    for name in Settings.model_fields.keys() - NOT_DECIDING:
        yield from (name, *setting_words(name))
    for path in bundled.EXPECTATIONS.glob("*.json"):
        entries = json.loads(path.read_bytes())["expectations"]
        yield from (entry.get("meta", {}).get("expected") for entry in entries)
    yield from (limit.wording for limit in LIMITS if limit.wording)
    for flow in FLOWS:
        yield from (
            flow.name,
            *(leg.label for leg in flow.legs),
            *([flow.payment.label] if flow.payment else []),
        )


def messages():
    """Each is a string, or a singular and a plural."""
    options = {"**.html": {"silent": "false"}}
    found = [each[2] for each in extract_from_dir(PACKAGE, SOURCES, options, KEYWORDS)]
    for path in bundled.SQL.rglob("*.sql"):
        for literals in IN_SQL.findall(path.read_text(encoding="utf-8")):
            found.append("".join(re.findall(r"'((?:[^']|'')*)'", literals)).replace("''", "'"))
    return {tuple(each) if isinstance(each, list | tuple) else each for each in [*found, *declared()] if each}


def read(path):
    with path.open("rb") as file:
        return pofile.read_po(file)


def update(locale):
    path = CATALOGUES / f"{locale}.po"
    catalogue, template = (
        read(path) if path.exists() else Catalog(locale, project="fcoj", fuzzy=False),
        Catalog(),
    )
    for message in messages():
        template.add(message)
    catalogue.update(template, no_fuzzy_matching=True, update_creation_date=False)
    with path.open("wb") as file:
        pofile.write_po(file, catalogue, width=0, no_location=True, sort_output=True, ignore_obsolete=True)


if __name__ == "__main__":
    for each in sys.argv[1:] or [path.stem for path in CATALOGUES.glob("*.po")]:
        update(each)
