import pickle
from datetime import date

import numpy as np
import pandas as pd
import pytest
from markupsafe import escape

from fcoj_model.findings import warning
from fcoj_model.language import formats
from fcoj_model.language.messages import at_site, joined, listed, restored, say, wording_of
from fcoj_model.language.reader import Reader, language_named, writing_for
from fcoj_model.report import pages

BRAZIL = Reader("pt-BR", "R$")
VALUES = {
    "who": listed(["A {x}", at_site("B", "Santos")]),
    "boxes": np.float64(36400),
    "day": pd.Timestamp("2025-10-13"),
}


def sentence():
    return say("{who}: {boxes}, {day}, {cost:money}, {share:.1%}", cost=-1234.5, share=0.125, **VALUES)


def test_a_text_is_english_for_a_log_and_the_readers_own_on_a_page():
    assert sentence() == "A {x} and B at Santos: 36,400, 2025-10-13, -1,234, 12.5%"
    with writing_for(Reader()):
        assert sentence() == "A {x} and B at Santos: 36,400, 13 Oct 2025, −1,234, 12.5%"
    with writing_for(BRAZIL):
        assert sentence() == "A {x} e B em Santos: 36.400, 13/10/2025, −R$\xa01.234, 12,5%"


def test_a_stored_text_is_shown_in_another_language_later():
    finding = pickle.loads(pickle.dumps(warning(sentence())))
    assert "wording" not in finding.as_dict()
    with writing_for(BRAZIL):
        assert restored(str(finding.message), finding.wording) == sentence()
        assert restored("From an earlier release.", None) == "From an earlier release."
        assert restored("Reworded since.", wording_of(sentence())) == "Reworded since."


def test_a_name_stays_text_beside_a_templates_own_markup():
    template = "{% set link %}<b>{{ name }}</b>{% endset %}{{ at_site(link, name) }} {{ kept }}"
    context = {"name": "<i>", "kept": at_site("<i>", "S")}
    with writing_for(BRAZIL):
        assert (
            pages.environment().from_string(template).render(context)
            == "<b>&lt;i&gt;</b> em &lt;i&gt; &lt;i&gt; em S"
        )


@pytest.mark.parametrize(
    ("name", "value", "english", "portuguese"),
    [
        ("number", 1092.34203297, "1,092", "1.092"),
        ("number", 4.82e-12, "0", "0"),
        ("number", -0.25, "−0.25", "−0,25"),
        ("compact_money", 177_184_785, "177.2\xa0M", "R$\xa0177,2\xa0mi"),
        ("signed_money", 1500, "+1,500", "+R$\xa01.500"),
        ("percent", 0.99999, ">99.9%", ">99,9%"),
        ("money", None, "–", "–"),
        ("weekday", date(2025, 10, 13), "Mon 13 Oct", "seg. 13/10"),
    ],
)
def test_formats(name, value, english, portuguese):
    assert formats.FORMATS[name](value) == english
    with writing_for(BRAZIL):
        assert formats.FORMATS[name](value) == portuguese


def test_a_language_is_known_by_any_usual_spelling():
    assert [language_named(text) for text in ("pt", "PT_br", "en-US")] == ["pt-BR", "pt-BR", "en"]
    with pytest.raises(ValueError, match="one of en, pt-BR"):
        language_named("fr")


def test_a_sentence_in_a_list_is_escaped_once():
    text = joined(" & ", ["<a>", say("Unknown {name}.", name="d'Água")])
    assert text.again(escape) == "&lt;a&gt; &amp; Unknown d&#39;Água."
