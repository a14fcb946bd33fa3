import json
from datetime import date
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from fcoj_model import BadInput, Infeasible, adopt, hedge
from fcoj_model.analysis import changes
from fcoj_model.analysis.hedge import hedging_of
from fcoj_model.analysis.outlooks import read_outlooks
from fcoj_model.analysis.scenario_file import read_scenarios
from fcoj_model.errors import UsageError
from fcoj_model.inputs import staging
from fcoj_model.inputs.request import Request
from fcoj_model.model.hedging import Aversion, caps
from fcoj_model.warehouse import parquet
from tests.analysis.printed import page_of
from tests.model.solving import changed, known
from tests.model.tiny import NETWORK, NFC, PREVIOUS, periods, tables, tiny, written
from tests.report.reading import page, text
from tests.support import CASES, case, query

EXPECTED = json.loads((CASES / "hedge-expected.json").read_text())
OUTLOOKS = CASES / "hedge-outlooks.yaml"
AUGUST = date(2025, 8, 1)
# A newsvendor: the plant stands, and juice for August costs 1,000 in July or 3,000 once the demand is known.
NEWSVENDOR = {
    "periods": periods("0,0", "0,0"),
    "purchases": "Juice,Jul,1000,,1000 Juice,Aug,3000,,1000",
    "demand": "Juice,Aug,100",
    "stock_costs": "*,*,0,",
}


def hedging(unchanged, outlooks, until=AUGUST, risk=0.0, tail=0.2):
    """`outlooks` has a season and its chance, by name."""
    seasons = {"unchanged": unchanged} | {name: season for name, (season, _) in outlooks.items()}
    seasons = {name: (season, SimpleNamespace(plan_id=id(season))) for name, season in seasons.items()}
    chances = {name: chance for name, (_, chance) in outlooks.items()}
    return hedging_of(seasons, chances, until, Aversion(risk, tail))


def bought(it, policy):
    """By fruit or item."""
    names = it.buying.decisions["fruit"] + it.buying.decisions["item"]
    amounts = pd.Series(it.buying.amounts(policy.decided)).groupby(names).sum()
    return amounts[amounts > 0].to_dict()


def hindsight(it):
    return sum(copy.chance * copy.cost(copy.own) for copy in it.copies)


def due(season, tonnes):
    return changed(season, "demand", "product == 'Juice' and period == 'Aug'", tonnes=float(tonnes))


def newsvendor(season=None, **how):
    season = season or tiny(**NEWSVENDOR)
    outlooks = {"low": (season, 0.5), "middling": (due(season, 200), 0.3), "high": (due(season, 300), 0.2)}
    return hedging(season, outlooks, **how)


def test_a_newsvendor_buys_up_to_the_critical_ratio():
    """(3,000 − 1,000) / 3,000 of the chances are covered at 200 t."""
    it = newsvendor()
    assert bought(it, it.hedge) == pytest.approx({"Juice": 200})
    assert it.hedge.costs == pytest.approx([200_000, 200_000, 500_000])
    assert it.forecast.costs == pytest.approx([100_000, 400_000, 700_000])
    assert (hindsight(it), it.objective(it.hedge)) == pytest.approx((170_000, 260_000))
    assert not caps(it.copies, it.hedge.plans, 60).any()


@pytest.mark.parametrize(
    ("risk", "tail", "tonnes", "objective"),
    [
        (0.16, 0.2, 200, 0.84 * 260_000 + 0.16 * 500_000),
        (0.17, 0.2, 300, 300_000),
        (0.2, 0.4, 200, 0.8 * 260_000 + 0.2 * 350_000),  # the tail takes in part of an outlook
        (0.9, 1, 200, 260_000),
    ],
)
def test_the_tail_by_hand(risk, tail, tonnes, objective):
    """A tonne over 200 adds 400 to the mean and takes 2,000 off the dearest outlook: that pays from a risk of 1/6."""
    it = newsvendor(risk=risk, tail=tail)
    assert bought(it, it.hedge) == pytest.approx({"Juice": tonnes})
    assert it.objective(it.hedge) == pytest.approx(objective)


def test_costs_below_zero_move_no_decision():
    it = newsvendor(tiny(**NEWSVENDOR, stock="Early,1000,", closing_values="Early,900"), risk=0.17)
    assert it.objective(it.hedge) == pytest.approx(300_000 - 900_000)


def test_a_period_is_covered_if_it_begins_before_the_date():
    none, both = newsvendor(until=date(2025, 7, 1)), newsvendor(until=date(2025, 8, 2))
    assert (none.buying.periods, both.buying.periods) == ([], ["Jul", "Aug"])
    assert none.objective(none.hedge) == pytest.approx(170_000)
    assert both.objective(both.hedge) == pytest.approx(300_000)
    # The forecast's 100 t would leave customers short, so two outlooks have to depart from it.
    assert both.forecast.not_kept == pytest.approx([0, 100, 200])
    assert both.forecast.costs == pytest.approx([100_000, 200_000, 300_000])


def test_the_meanest_outlook_caps_the_buying_however_unlikely():
    season = tiny(**NEWSVENDOR)
    mean = changed(season, "purchases", "period == 'Jul'", max_tonnes=30.0)
    it = hedging(season, {"usual": (season, 0.999), "mean": (mean, 0.001)})
    assert bought(it, it.hedge) == pytest.approx({"Juice": 30})
    assert caps(it.copies, it.hedge.plans, 60).any(axis=1).tolist() == [False, True]
    # The forecast's buying is cut only where it must be, so it looks the cheaper.
    assert it.forecast.costs == pytest.approx([100_000, 30_000 + 210_000])


def test_a_lot_that_is_not_ripe_in_one_outlook_is_bought_in_none():
    season = tiny()
    late = season.with_frames(availability=season.availability.query("fruit != 'sweet' or period != 'Jul'"))
    it = hedging(season, {"usual": (season, 0.5), "late": (late, 0.5)})
    assert "sweet" in bought(it, it.forecast)
    assert "sweet" not in bought(it, it.hedge)


def test_the_forecasts_buying_is_kept_to_in_tonnes_of_concentrate():
    """The outlook offers 60 t less NFC than the forecast buys, and a tonne of it stands for a sixth."""
    offers = {"purchases": "Juice,Jul,1000,,100 Juice,Aug,3000,,100 NFC,Jul,100,,600 NFC,Aug,900,,600"}
    season = tiny(**NFC | NEWSVENDOR | offers | {"demand": "Juice,Aug,100 NFC,Aug,600"})
    scarce = changed(season, "purchases", "item == 'NFC' and period == 'Jul'", max_tonnes=540.0)
    assert hedging(season, {"scarce": (scarce, 1)}).forecast.not_kept == pytest.approx([10])


def test_contracted_picks_and_the_plant_follow_each_outlook():
    """Each outlook has one of the two plants. Sweet is all spot, and the farm's Sour is picked as it is due."""
    season = tiny(
        sites="North,1, South,1,",
        plants="North,*,10000,0,20 South,*,10000,0,20",
        periods=NETWORK["periods"],
        lanes="South,North,*,0,0",
        demand="Juice,Jul,100,North Juice,Aug,100,North",
        harvest_forecast="Farm,sour,37500 Market,sweet,1000000",
        fruit_prices="Market,sweet,*,6 Farm,sour,*,4",
    )
    north, south = (changed(season, "plants", f"site == '{x}'", max_days=0.0) for x in ("South", "North"))
    early = changed(south, "demand", "site == 'North'", tonnes=lambda _: [200.0, 0.0])
    it = hedging(season, {"north": (north, 0.5), "south": (early, 0.5)})
    assert bought(it, it.hedge) == pytest.approx({"sweet": 12_500})
    assert it.hedge.costs == pytest.approx([225_000 + 25 * 10, 225_000])  # August's 25 t of Sweet are held


def test_change_price_applies_and_frozen_days_does_not():
    """Moving August's 25,000 boxes out of July saves 1,000 of holding, and changes 50,000 boxes."""
    season = tiny({"change_price": 0.01, "frozen_days": 7}, **PREVIOUS)
    it = hedging(season, {"as it is": (season, 1)})
    assert it.objective(it.hedge) == pytest.approx(225_000 + 500)
    assert it.hedge is it.forecast


def test_outlooks_that_cannot_agree_are_named_and_bystanders_are_not():
    season = tiny(**NEWSVENDOR)
    outlooks = {
        "usual": (season, 0.5),
        "scarce": (changed(season, "purchases", "period == 'Jul'", max_tonnes=30.0), 0.25),
        "dry": (changed(season, "purchases", "period == 'Aug'", max_tonnes=0.0), 0.25),
    }
    with pytest.raises(
        Infeasible, match=r"outlooks 'scarce' and 'dry' at once.* 70 t apart on Juice \(in Jul\)"
    ):
        _ = hedging(season, outlooks).hedge
    with pytest.raises(Infeasible, match="The outlook 'huge' has no plan"):
        hedging(season, {"usual": (season, 0.5), "huge": (due(season, 5000), 0.5)})


@pytest.mark.system
@pytest.mark.parametrize("seed", range(2))
def test_hindsight_is_at_most_the_hedge_and_that_at_most_the_forecast_plan(seed):
    """Only prices differ, so every outlook can keep the forecast's buying."""
    season, random = known("hedge"), np.random.default_rng(seed)

    def outlook():
        factor = random.uniform(0.6, 1.6)
        return changed(season, "availability", "period >= '2025-12'", price=lambda price: price * factor)

    it = hedging(season, {name: (outlook(), 1 / 3) for name in "abc"}, date(2025, 12, 1))
    assert not it.forecast.not_kept.any()
    assert hindsight(it) < it.objective(it.hedge) <= it.objective(it.forecast)


@pytest.mark.system
def test_the_known_case_at_no_risk():
    snapshot, outlooks = Request(case("hedge"), date(2026, 6, 30)).snapshot(), {}
    for scenario, chance in read_outlooks(OUTLOOKS):
        with staging.in_memory(changes.changed(snapshot, scenario, lambda given: given)) as staged:
            outlooks[scenario.name] = staged.season(snapshot.settings), chance
    it = hedging(known("hedge"), outlooks, date.fromisoformat(EXPECTED[0]["until"]))
    assert it.objective(it.hedge) == pytest.approx(EXPECTED[0]["objective"], rel=1e-7)
    assert hindsight(it) == pytest.approx(EXPECTED[0]["hindsight_cost"], rel=1e-7)


def file_of(tmp_path, content):
    (tmp_path / "outlooks.yaml").write_text(content, encoding="utf-8")
    return tmp_path / "outlooks.yaml"


def test_chances_are_weights_and_harmless_to_what_ifs(tmp_path):
    file = file_of(tmp_path, "- {name: Other, chance: 1}\n- {name: Unchanged, chance: 3}")
    assert [(each.name, chance) for each, chance in read_outlooks(file)] == [
        ("unchanged", 0.75),
        ("Other", 0.25),
    ]
    assert [each.name for each in read_scenarios(file)] == ["unchanged", "Other"]
    assert len(read_outlooks(OUTLOOKS)) == 4


@pytest.mark.parametrize("chance", ["", ", chance: 0", ", chance: -1", ", chance: nan", ", chance: 25%"])
def test_an_outlook_needs_a_chance(tmp_path, chance):
    with pytest.raises(BadInput, match="'Frost' needs a `chance`"):
        read_outlooks(file_of(tmp_path, f"- {{name: Frost{chance}}}"))


@pytest.mark.parametrize("given", [{"risk": 1}, {"risk": float("nan")}, {"tail": 0}, {"until": "soon"}])
def test_arguments_out_of_range_are_refused(given):
    with pytest.raises(UsageError):
        hedge(tables(), OUTLOOKS, **{"until": AUGUST} | given)


@pytest.mark.system
@pytest.mark.parametrize(
    ("differs", "told"),
    [
        ("settings: {commitment: each}", "may not differ in settings. Take those of 'Odd' out"),
        ("changes: [{table: periods, where: {period: Aug}, shift: {end: 1}}]", "may not differ in periods"),
        ("changes: [{table: demand, scale: {tonnes: -1}}]", "The outlook 'Odd' has faults"),
    ],
)
def test_outlooks_that_cannot_be_compared_are_refused(tmp_path, home, differs, told):
    with pytest.raises(BadInput, match=told):
        hedge(tables(), file_of(tmp_path, f"- {{name: Odd, chance: 1, {differs}}}"), until=AUGUST)
    assert not home.exists()


@pytest.mark.system
def test_the_what_if_of_the_known_case_buys_what_the_hedge_bought(fcoj, home):
    found = fcoj("hedge", case("hedge"), OUTLOOKS, "--until", "2025-12-01", "--risk", 0.5, "--json").json
    given, months = found["parameters"], [f"2025-{month:02}" for month in range(7, 12)]
    assert given["objective"] == pytest.approx(EXPECTED[1]["objective"], rel=1e-7)
    assert given["hindsight_cost"] == pytest.approx(EXPECTED[1]["hindsight_cost"], rel=1e-7)
    assert given["hindsight_cost"] < given["expected_cost"] < given["objective"]
    assert given["periods"] == months
    assert query(home, "SELECT scenario, plan_id FROM plans") == [
        ("Hedge until 2025-12-01", given["plan_id"])
    ]
    assert query(home, "SELECT count(*) FROM current_plans") == [(0,)]

    plan = parquet.read_tables(home / "plans" / given["plan_id"])
    picks = (
        plan["harvest"]
        .query("supplier in ('S002', 'S005')")
        .assign(kind="spot fruit", amount=lambda x: x["boxes"])
    )
    keys = ["kind", "supplier", "fruit", "item", "period"]
    done = pd.concat([picks, plan["trades"].assign(amount=plan["trades"]["tonnes"])])
    done, meant = (
        rows[rows["period"].isin(months)].fillna(dict.fromkeys(keys, "")).groupby(keys)["amount"].sum()
        for rows in (done, pd.DataFrame(found["tables"]["hedge_buying"]))
    )
    assert len(meant) > 5
    assert done.sub(meant, fill_value=0).abs().max() <= 0.0011
    firm = parquet.read_frame(home / "plans" / given["plan_id"] / "inputs/firm_harvest.parquet")
    assert set(firm["supplier"]) == {"S002", "S005"}
    assert "The outlook 'Crop -10.6%' caps S00" in text(page(Path(found["report"])), "notes")


@pytest.mark.system
def test_the_what_if_holds_a_zero_and_a_sale_that_its_season_would_not_choose(tmp_path, home):
    """The outlook has no customers, so it sells its stock, takes only the rest of its deal, and buys no fruit.

    The unchanged season would keep that stock, and buy July's cheap juice and fruit. Some trades are logged already.
    """
    given = tables(
        **NETWORK | {"demand": "Juice,Aug,300,Port"},
        stock="Juice,50,2025-07-10,Mill",
        harvested="",
        fruit_prices="*,sour,Jul,3 *,sweet,Jul,5 *,*,Aug,8 *,early,Jul,2",
        purchases="Juice,Jul,800,,45,Port Early,Jul,2000,8,20,Mill",
        sales="Juice,*,500,100,Mill",
        movements="2025-07-03,Juice,bought,5,Port 2025-07-04,Early,bought,6,Mill 2025-07-05,Juice,sold,7,Mill",
    )
    file = file_of(tmp_path, "- {name: Glut, chance: 1, changes: [{table: demand, set: {tonnes: 0}}]}")
    found = hedge(given, file, until=AUGUST)
    buying = found.tables["hedge_buying"].query("amount > 0")
    plan = parquet.read_tables(home / "plans" / found.parameters["plan_id"])
    held = plan["trades"].query("period == 'Jul'")
    meant = {("bought", "Early"): 2, ("sold", "Juice"): 50}
    assert buying.set_index(["kind", "item"])["amount"].to_dict() == pytest.approx(meant)
    assert held.set_index(["kind", "item"])["tonnes"].to_dict() == pytest.approx(meant)
    assert set(plan["harvest"]["period"]) == {"Aug"}

    adopted = adopt(found.parameters["plan_id"], source=given)
    pd.testing.assert_frame_equal(parquet.read_tables(adopted.folder)["trades"], plan["trades"])
    assert adopted.current


@pytest.mark.system
def test_the_command_and_the_page_say_what_it_costs_and_saves(fcoj, tmp_path):
    more = "- {{name: {}, chance: {}, changes: [{{table: demand, set: {{tonnes: {}}}}}]}}\n".format
    file = file_of(
        tmp_path, "- {name: unchanged, chance: 5}\n" + more("<b>Fair</b>", 3, 200) + more("High", 2, 300)
    )
    source = written(tmp_path / "season", **NEWSVENDOR)
    printed = fcoj("hedge", source, file, "--until", "2025-07-20").out
    assert "2025-07-20 came to cover the period Jul, so its buying is decided up to 2025-07-31." in printed
    assert "Juice bought: 200 t as concentrate, where the forecast plan has 100" in printed
    report = page_of(printed)
    assert "Yes, by 50,000" in text(report, "worth")
    assert "100,000 At most, in the outlook 'unchanged'" in text(report, "costs")
    assert "200,000 At most, in the outlook '<b>Fair</b>'" in text(report, "saves")

    file = file_of(tmp_path, "- {name: unchanged, chance: 9}\n" + more("High", 1, 300))
    found = hedge(source, file, until=AUGUST, settings={"language": "pt-BR"})
    assert found.parameters["objective"] == found.parameters["forecast_cost"] == pytest.approx(160_000)
    assert "O hedge não vale nada aqui" in text(page(found.report), "worth")


@pytest.mark.system
def test_a_season_that_has_no_plan_itself_can_still_be_hedged(tmp_path):
    file = file_of(tmp_path, "- {name: Less, chance: 1, changes: [{table: demand, set: {tonnes: 100}}]}")
    found = hedge(tables(**NEWSVENDOR | {"demand": "Juice,Aug,2500"}), file, until=AUGUST)
    assert found.parameters["objective"] == pytest.approx(100_000)
    assert found.parameters["forecast_cost"] is found.parameters["plan_id"] is None
    assert "There is no what-if to adopt" in text(page(found.report), "notes")
