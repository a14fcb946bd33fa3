"""The model's sentences keep their wording when they are stored, and can be read in Portuguese."""

import json
import re

import pytest

from fcoj_model.errors import Infeasible
from fcoj_model.language.messages import Text, restored
from fcoj_model.language.reader import Reader, writing_for
from fcoj_model.schema.rows import rows
from tests.model.solving import solve
from tests.model.tiny import SHIPS, periods, tiny

BRAZILIAN = Reader("pt-BR", "R$")
ENGLISH_WORDS = re.compile(r"\b(the|and|is|of|to|in|at|by|from|boxes|would)\b", re.IGNORECASE)
TOO_LARGE_AN_ORDER = {"firm_harvest": "Market,sour,Jul,250000,"}
ORDER_CUT = (
    "50.000 caixas do pedido firme de Market / sour não podem ser colhidas em Jul. "
    "Reduza min_boxes de 250.000 para 200.000."
)


def in_portuguese(sentences):
    """Findings, or rows of a table. Each must first give back its English."""
    read = []
    for each in sentences:
        message, wording = json.loads(json.dumps([each.message, each.wording]))
        english = restored(message, wording)
        assert isinstance(english, Text) and english == message, message
        with writing_for(BRAZILIAN):
            read.append(str(restored(message, wording)))
        assert not ENGLISH_WORDS.search(read[-1]), read[-1]
    return read


def told_of(season):
    plan = solve(season, explained=True)
    told = {name: rows(plan.tables[name]) for name in ("violations", "reasons", "daily_problems")}
    return {name: in_portuguese(each) for name, each in (told | {"warnings": plan.warnings}).items()}


def refusal_of(season):
    with pytest.raises(Infeasible) as raised:
        solve(season)
    return in_portuguese(raised.value.findings)


def test_a_season_without_a_plan():
    headline, change = refusal_of(tiny(**TOO_LARGE_AN_ORDER))
    assert "fica a 50.000 caixas de" in headline
    assert "o pedido firme de Market / sour em Jul (250.000 caixas)" in headline
    assert change == ORDER_CUT


def test_suppliers_who_share_their_rainy_days_are_listed_in_the_readers_language():
    rain = " ".join(f"2025-07-{day:02},*" for day in range(2, 32))
    headline, _ = refusal_of(tiny(firm_harvest="Market,sour,Jul,15000,", no_picking=rain))
    assert "os dias em que pode vir fruta de Farm e Market em Jul (10.000 caixas)" in headline


def test_a_relaxed_season():
    told = told_of(tiny({"on_infeasible": "relax"}, **TOO_LARGE_AN_ORDER))
    assert told["violations"] == [ORDER_CUT] and ORDER_CUT in told["warnings"]


def test_a_short_season():
    # July's one day makes 40 t of 100. A second makes 40 t more, which are then not owed for a month at 5,000.
    assert told_of(tiny(periods=periods(july="0,1")))["reasons"][0] == (
        "Há falta de 60 t de Juice em Jul. "
        "Ter mais um dia de processamento em Jul economizaria R$\xa0200.000 e reduziria isso em até 40 t."
    )


def test_a_late_season():
    # With no ship in July, Port's 10 t a day wait from the 1st of August until the 26th.
    told = told_of(tiny(**SHIPS | {"sailings": "Mill,Port,2025-08-16,"}))
    assert told["reasons"][0].startswith(
        "Juice em Port fica com 250 t em atraso em Aug, até o navio de Mill chegar, em 26/08/2025."
    )
    [dry] = told["daily_problems"]
    assert dry.startswith("Port fica sem Juice em 02/08/2025.") and dry in told["warnings"]
