import openpyxl
import pytest

from fcoj_model.inputs.plan_id import plan_id
from fcoj_model.topics import TABLES
from tests.inputs.small_season import request, season
from tests.support import sweep_but

BOTH = ["--network", "--trade"]


@pytest.mark.system
@pytest.mark.parametrize("kind", sweep_but([[], ["--network"], ["--trade"], BOTH], [], BOTH))
def test_every_template_gives_one_plan_with_no_finding(fcoj, tmp_path, kind):
    assert fcoj("init", tmp_path / "2025", *kind).code == 0
    plan = fcoj("plan", tmp_path / "2025", "--json").json
    assert (plan["status"], plan["findings"]) == ("optimal", [])
    assert request(tmp_path / "2025").snapshot().settings.timing == "days"
    for n, flags in enumerate([["--workbook"], ["--language", "pt"], ["--language", "pt", "--workbook"]]):
        assert fcoj("init", tmp_path / str(n) / "2025", *flags, *kind).code == 0
        snapshot = request(tmp_path / str(n) / "2025").snapshot()
        assert (plan_id(snapshot, mid_season=False), snapshot.findings) == (plan["plan_id"], [])
        shown = snapshot.settings.language, snapshot.settings.currency
        assert shown == (("pt-BR", "R$") if "pt" in flags else ("en", None))
    demand = (tmp_path / "1" / "2025" / "demanda.csv").read_text(encoding="utf-8-sig")
    assert demand.startswith(f"produto;{'local;' * ('--network' in kind)}período;toneladas\n")


def test_the_template_dates_its_count_and_writes_only_what_it_lists(fcoj, tmp_path):
    fcoj("init", tmp_path / "new")
    assert not {"sites", "harvested", "shipped"} & {path.stem for path in (tmp_path / "new").iterdir()}
    assert "Sweet,2025-07-01,1000" in (tmp_path / "new" / "stock.csv").read_text()


def test_the_fullest_template_has_every_table_but_the_running_seasons_logs(fcoj, tmp_path):
    fcoj("init", tmp_path / "new", "--network", "--trade")
    assert TABLES.keys() - {path.stem for path in (tmp_path / "new").iterdir()} == {"harvested", "shipped"}


def test_the_workbook_has_units_and_notes(fcoj, tmp_path):
    fcoj("init", tmp_path / "new", "--workbook")
    cell = openpyxl.load_workbook(tmp_path / "new" / "new.xlsx")["fruit_prices"]["D1"]
    assert (cell.value, cell.comment.text) == ("price (money/box)", "price of a box")


@pytest.mark.parametrize("target", ["", "demand.csv"])
def test_init_never_overwrites(fcoj, tmp_path, target):
    (tmp_path / "demand.csv").write_text("mine")
    assert fcoj("init", tmp_path / target).code == 2
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


def test_check_passes_a_sound_season_and_writes_nothing(fcoj, tmp_path, home):
    checked = fcoj("check", season(tmp_path / "s"), "--json")
    assert (checked.code, checked.json["status"]) == (0, "valid")
    assert not home.exists()


def test_check_reports_every_fault_with_its_place(fcoj, tmp_path):
    source = season(
        tmp_path / "s",
        demand="product,period,tonnes;Juice,P1,60;Juise,P2,100",
        yields="base,period,boxes_per_tonne;*,*,many",
    )
    checked = fcoj("check", source, "--json")
    errors = {
        (f["file"], f["row"]): f["message"] for f in checked.json["findings"] if f["severity"] == "error"
    }
    assert checked.code == 3
    assert "Did you mean 'Juice'?" in errors["demand.csv", 3]
    assert "'many' is not a number" in errors["yields.csv", 2]


def test_a_star_that_stands_for_too_much_is_refused(fcoj, tmp_path):
    lots = ";".join(f"Farm,F{n},1" for n in range(4000))
    bases = ";".join(f"B{n},14,0" for n in range(2000))
    source = season(
        tmp_path / "s", harvest_forecast=f"supplier,fruit,boxes;{lots}", bases=f"base,ratio,early;{bases}"
    )
    checked = fcoj("check", source, "--json")
    assert checked.code == 3
    assert "combinations, over the limit of 20,000,000" in checked.json["findings"][-1]["message"]
