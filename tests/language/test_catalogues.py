"""Every message has a translation with the same placeholders, in every language."""

from functools import cache
from string import Formatter

import pytest

from fcoj_model.language.reader import CATALOGUES
from tests.language import catalogue

messages = cache(catalogue.messages)
each_catalogue = pytest.mark.parametrize("path", sorted(CATALOGUES.glob("*.po")), ids=lambda path: path.stem)


def forms(text):
    return [text] if isinstance(text, str) else list(text)


def placeholders(text):
    return {(name, spec) for _, name, spec, _ in Formatter().parse(text) if name is not None}


@each_catalogue
def test_every_message_is_translated_and_no_other(path):
    translated = {
        each.id for each in catalogue.read(path) if each.id and all(forms(each.string)) and not each.fuzzy
    }
    cure = "Run python -m tests.language.catalogue, and fill in the empty translations."
    assert (messages() - translated, translated - messages()) == (set(), set()), cure


@each_catalogue
def test_a_translation_keeps_its_placeholders(path):
    """A singular may leave out its count, or name it where English says "one"."""
    for each in filter(lambda each: each.id, catalogue.read(path)):
        for english, theirs in zip(forms(each.id), forms(each.string), strict=True):
            assert placeholders(english) ^ placeholders(theirs) <= (
                {("count", "")} if each.pluralizable else set()
            ), english
