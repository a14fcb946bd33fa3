"""Portuguese names. `python -m tests.inputs.test_portuguese` rewrites their list in docs/portuguese.md."""

from pathlib import Path

import pytest

from fcoj_model.inputs import reference
from fcoj_model.inputs.reading import portuguese
from fcoj_model.inputs.reading.settings import read_settings
from fcoj_model.inputs.reference import portuguese_markdown
from fcoj_model.schema.settings import Settings
from fcoj_model.topics import TABLES
from tests.inputs.one_table import read, rows

PAGE = Path(__file__).parents[2] / "docs" / "portuguese.md"


def up_to_date():
    return PAGE.read_text(encoding="utf-8").partition("## Tables")[0] + portuguese_markdown()


def test_the_page_is_up_to_date():
    assert PAGE.read_text(encoding="utf-8") == up_to_date(), "Run python -m tests.inputs.test_portuguese"


def test_every_declared_name_has_spellings_that_mean_only_it():
    for table in TABLES.values():
        assert table.name in portuguese._TABLES
        assert {portuguese.table_named(text) for text in portuguese.spellings("table", table.name)} == {
            table.name
        }
        for name in table.names:
            assert name in portuguese._COLUMNS
            assert {
                portuguese.column_named(text, table) for text in portuguese.spellings("column", name)
            } == {name}
    for name in Settings.model_fields:
        assert name in portuguese._SETTINGS
        assert {portuguese.setting_named(text) for text in portuguese.spellings("setting", name)} == {name}


@pytest.mark.parametrize("text", ["Previsão de Safra", "PREVISAO_SAFRA", "Harvest-Forecast"])
def test_accents_and_linking_words_do_not_matter(text):
    assert portuguese.table_named(text) == "harvest_forecast"


def test_a_table_that_is_not_declared_is_not_matched(monkeypatch):
    # On a copy: a table that is taken out of the real one and put back comes last for every later test.
    fewer = {name: table for name, table in TABLES.items() if name != "stock"}
    for module in (portuguese, reference):
        monkeypatch.setattr(module, "TABLES", fewer)
    assert portuguese.table_named("estoque") is None
    assert "| stock |" not in portuguese_markdown()


def test_settings_and_their_words():
    given = {
        "Compromisso": "Cada",
        "se inviavel": "relaxar",
        "folga de custo": "2%",
        "preço da meta": "nenhum",
    }
    assert read_settings(None, given) == (
        Settings(commitment="each", on_infeasible="relax", cost_slack=0.02),
        [],
    )
    assert "cannot be 'relaxar'" in read_settings(None, {"commitment": "relaxar"})[1][0].message


def test_the_english_column_wins_over_a_portuguese_one():
    typed = read("harvest_forecast", "supplier;fruit;caixas;boxes\nFarm;Pera;1;2\n")
    assert rows(typed) == [("Farm", "Pera", 2)]
    assert [finding.column for finding in typed.findings] == ["caixas"]


if __name__ == "__main__":
    PAGE.write_text(up_to_date(), encoding="utf-8")
