"""A rich plan's report in Portuguese holds no English word, and no number in English form."""

import re

import pytest

from fcoj_model import plan
from fcoj_model.language.reader import Reader
from fcoj_model.review import views
from fcoj_model.warehouse import history
from fcoj_model.warehouse.home import Home
from tests.model import tiny
from tests.report.folders import solved
from tests.report.reading import page, readings, text
from tests.report.test_trade import with_nfc

pytestmark = pytest.mark.system
SEASON = (
    tiny.NETWORK
    | tiny.LIMONIN
    | {
        "sites": "Mill,1, Port,0,400 Depot,0,",
        "lanes": "Mill,Port,*,10,20 Mill,Depot,*,1,5",
        "sailings": "Mill,Port,2025-07-13,500 Mill,Port,2025-07-15,900",
        "haulage": "*,Mill,1",
        "stock": "Juice,310,2025-07-01,Mill NFC,620,2025-07-01,Mill Juice,350,2025-07-11,Mill NFC,620,2025-07-11,Mill",
        "harvested": "2025-07-10,Market,sour,12000",
        "demand": "Juice,Jul,1310,Port NFC,Jul,620,Port Juice,Jul,62,Depot NFC,Aug,60,Mill",
        "family_limits": "nfc,*,5000,1000",
        "specifications": "Juice,limonin,,7.5",
        "closing_values": "Early,450",
        "purchases": "Sweet,Jul,1200,,10 Sour,Jul,1100,,50",
        "sales": "Sour,Jul,1050,31",
    }
)
NAMES = "Mill Port Depot Juice NFC nfc Sour Sweet Early Fresh Market Farm sour sweet early limonin Jul Aug Laranjal"
THE_SAME_IN_BOTH = (
    "a A as base Base bases brix Brix do fcoj for item Item kg no No "
    "ratio Ratio ratios Ratios spot t Total UTC zero"
)
IN_THE_FILES = "sailings date tonnes"  # a warning names them in its place and its cure


@pytest.fixture(scope="module")
def reports(tmp_path_factory):
    """In English and in Portuguese. Port is short, and the second plan has a new count and dearer freight."""
    home, settings = tmp_path_factory.mktemp("home"), {"timing": "days", "schedule_days": 7}

    def with_freight(freight):
        tables = with_nfc(**SEASON | {"lanes": f"Mill,Port,*,10,{freight} Mill,Depot,*,1,5"})
        tables["sailings"]["family"] = [None, "nfc"]
        tables["purchases"]["site"] = tables["sales"]["site"] = "Mill"
        return tables

    solved(with_freight(20), home, "2025-07-01", "Laranjal", explained=True, **settings)
    result = plan(with_freight(22.5), season="Laranjal", as_of="2025-07-11", settings=settings, home=home)
    portuguese = views.report(Home(home), history.manifest(Home(home), result.plan_id), Reader("pt-BR", "R$"))
    (home / "pt.html").write_text(portuguese, encoding="utf-8")
    return page(result.report), page(home / "pt.html")


def shown(element):
    """With tool-tips and labels, and without what is typed as it stands."""
    words = [element.get(name, "") for name in ("title", "aria-label", "data-narrow")] + [element.text or ""]
    for child in element:
        words += ["" if child.tag in ("style", "code") else shown(child), child.tail or ""]
    return " ".join(words)


def test_the_plan_has_every_part(reports):
    parts = (
        "week days groves juice changes revisions causes picks network ships families market attributes books"
    )
    assert set(parts.split()) <= {each.get("id") for each in reports[1].iter()}
    assert "Por que há falta" in text(reports[1], "reasons")


def test_no_english_word_is_left(reports):
    """A cure may name a table or a setting, which has an underscore or an equals sign."""
    english, portuguese = (set(re.findall(r"[^\W\d][\w=]*", shown(each))) for each in reports)
    left = english & portuguese - {*NAMES.split(), *THE_SAME_IN_BOTH.split(), *IN_THE_FILES.split()}
    assert {word for word in left if word.isalpha()} == set()


def test_numbers_dates_and_money_are_brazilian(reports):
    english, portuguese = (set(re.findall(r"\d+(?:[.,]\d+)+", shown(each))) for each in reports)
    assert {each for each in english & portuguese if each.count(".") < 2} == set()  # two are in a version
    assert not re.search(r"\d (Jul|Aug)\b|2025-\d\d", shown(reports[1]))
    assert "Plano de 11/07/2025" in text(reports[1])
    assert "Frete de Mill para Port R$ 20 R$ 22,50 por tonelada" in text(reports[1], "revisions")
    assert readings(reports[1], "Custo por período")["Jul"]["frete"].startswith("R$")


def test_it_says_who_translated_it(reports):
    assert [each.get("lang") for each in reports] == ["en", "pt-BR"]
    assert "Nenhum falante nativo" in text(reports[1].find(".//footer"))
    assert "native speaker" not in text(reports[0])
