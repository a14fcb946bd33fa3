"""What a what-if does differently, or misses, on the tiny season. A tonne takes 250 boxes."""

import pytest

from fcoj_model import scenarios
from tests.model.tiny import NFC, periods, tables
from tests.report.reading import page, text

pytestmark = pytest.mark.system
MORE = "{table: demand, where: {product: %s, period: Aug}, shift: {tonnes: %s}}"

EARLY = {
    "availability": "Farm,early,Early,*,1 Market,early,Early,Aug,1",
    "fruit_prices": "Farm,*,*,8 Market,*,*,2",
    "early_limits": "*,*,1",
}


@pytest.fixture
def ask(tmp_path):
    def run(season, what_ifs, **settings):
        lines = (f"- {{name: {name}, changes: [{changes}]}}" for name, changes in what_ifs.items())
        (tmp_path / "file.yaml").write_text("\n".join(lines))
        return scenarios(tables(**season), tmp_path / "file.yaml", settings=settings)

    return run


def effects(found):
    return dict(found.tables["scenario_effects"][["effect", "tonnes"]].to_numpy())


def test_more_demand_is_met_from_each_source_in_turn(ask):
    """The farm's 60,000 boxes make 240 t, so 40 t are left. Then come 20 t of spot fruit, and 10 t on offer."""
    season = EARLY | {
        "harvest_forecast": "Farm,early,60000 Market,early,5000",
        "purchases": "Juice,Aug,3000,,10",
    }
    found = ask(season, {"More": MORE % ("Juice", 75)}, commitment="each")
    assert found.tables["scenario_effects"]["message"].tolist() == [
        "Customers take 75 t more.",
        "40 t comes out of the carry-over.",
        "It needs 5,000 more spot boxes, and so makes 20 t more.",
        "It buys 10 t more juice.",
        "It ends the season 5 t shorter.",
    ]
    # Spot fruit at 2 a box, juice at 3,000 and shortage at 5,000, less 10 for each tonne that is no longer held.
    assert "It costs 64,600 more. Customers take 75 t more." in text(page(found.report), "what-if-1")


def test_families_count_as_concentrate_in_the_readers_language(ask):
    """600 t more of NFC are 100 t of concentrate, from 25,000 boxes at 4."""
    found = ask(NFC, {"Mais": MORE % ("NFC", 600)}, timing="days", language="pt-BR", currency="R$")
    assert effects(found) == pytest.approx({"shipments": 100, "spot picks": 100})
    said = text(page(found.report), "what-if-1")
    assert "Custa R$ 100.000 a mais." in said and "Precisa de mais 25.000 caixas spot" in said


def test_a_yield_and_a_count_are_not_taken_for_picks(ask):
    """The farm's 50,000 boxes make 250 t instead of 200, and the count has 30 t more."""
    season = EARLY | {"harvest_forecast": "Farm,early,50000 Market,early,0", "stock": "Juice,0,"}
    changes = "{table: yields, set: {boxes_per_tonne: 200}}, {table: stock, shift: {tonnes: 30}}"
    found = effects(ask(season, {"Richer": changes}))
    # July then needs 14,000 boxes instead of 25,000, and the rest waits for August.
    assert found == pytest.approx({"carry-over": 80, "yield": 50, "opening": 30, "moved picks": 11_000 / 200})


def test_without_a_plan_it_says_what_is_missed_and_each_remedy_works(ask):
    """Three days a month make 240 t: the 200 t that are due, and 40 t to end with. 90 t are then asked for."""
    season = {
        "periods": periods("0,3", "0,3"),
        "stock_limits": "Juice,Aug,40,",
        "stock_costs": "*,*,10, Juice,*,10,5000",
    }
    higher = "{table: stock_limits, set: {min_tonnes: 90}}"
    offer = "{table: purchases, where: {item: Juice, period: Aug}, set: {price: 3000, max_tonnes: 50}}"
    what_ifs = {
        "Higher": higher,
        "Bought": f"{higher}, {offer}",
        "Cut": f"{higher}, {MORE % ('Juice', -50)}",
        "Contract": "{table: harvest_forecast, where: {supplier: Farm}, set: {boxes: 70000}}",
        "Wrong": "{table: demand, set: {tonnes: '1,500'}}",
    }
    found = ask(season, what_ifs, language="pt-BR")
    table, report = found.tables["scenarios"].set_index("scenario"), page(found.report)
    assert table["message"]["Higher"] == (
        "You miss the carry-over of Juice by 50 t. Buy that much by Aug, or cut its deliveries until then by as "
        "much. Otherwise lower that minimum."
    )
    assert table["status"][["Bought", "Cut"]].tolist() == ["optimal"] * 2
    assert "10,000 contracted boxes of Farm / sour cannot be picked" in table["message"]["Contract"]
    assert "Faltam 50 t para o estoque de passagem de Juice." in text(report, "what-if-1")
    assert "Alteração 1 de 'Wrong': '1,500' não é um valor" in text(report, "what-if-5")
