"""Findings keep their wording when they are stored, so a page can show them in another language."""

import ast
import pickle
import re
import shutil
from datetime import date

import pytest
from pydantic import TypeAdapter

from fcoj_model import bundled
from fcoj_model.findings import Finding
from fcoj_model.inputs import staging
from fcoj_model.language.reader import Reader, writing_for
from fcoj_model.triage import triaged
from fcoj_model.validation.books import changes
from fcoj_model.validation.books.ledger import Ledger
from fcoj_model.validation.books.review import review
from fcoj_model.validation.checks import run_checks
from fcoj_model.validation.declared import check_declarations
from fcoj_model.validation.suites import run_suites
from tests.inputs.small_season import HARVESTED, SHIPPED, STOCK, request, season
from tests.language.catalogue import PACKAGE

MESSAGE_AT = {"warning": 0, "doubt": 1, "Stray": 1}
RECORD = TypeAdapter(list[Finding])


def is_plain(node, assigned):
    match node:
        case ast.Name(id=name):
            rest = {other: values for other, values in assigned.items() if other != name}
            return any(is_plain(value, rest) for value in assigned.get(name, []))
        case ast.IfExp(body=one, orelse=other) | ast.BoolOp(values=[one, other]):
            return is_plain(one, assigned) or is_plain(other, assigned)
        case ast.Constant(value=value):
            return bool(value)
        case ast.Call(func=ast.Attribute(attr="join" | "format" | "capitalize")):
            return True
        case ast.Call(func=ast.Name(id="joined"), args=[_, ast.List(elts=parts)]):
            return any(is_plain(part, assigned) for part in parts)
    return isinstance(node, ast.JoinedStr | ast.BinOp | ast.AugAssign)


def plain_warnings(source):
    """The lines on which a warning is given a plain string, directly or by a variable of its function."""
    for function in (node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.FunctionDef)):
        assigned = {}
        for node in ast.walk(function):
            match node:
                case ast.Assign(targets=[ast.Name(id=name)]):
                    assigned.setdefault(name, []).append(node.value)
                case ast.AugAssign(target=ast.Name(id=name)):
                    assigned.setdefault(name, []).append(node)
        for call in (node for node in ast.walk(function) if isinstance(node, ast.Call)):
            called = [call.func.body, call.func.orelse] if isinstance(call.func, ast.IfExp) else [call.func]
            for at in {MESSAGE_AT.get(getattr(each, "id", None)) for each in called} - {None}:
                if is_plain(call.args[at], assigned):
                    yield call.lineno


def test_no_warning_is_a_plain_string():
    sample = 'def f(x):\n m = f"{x}."\n warning(m)\n doubt("unit", "A.")\n warning(say("A."))'
    assert list(plain_warnings(sample)) == [3, 4]
    paths = PACKAGE.rglob("*.py")
    assert [(path.name, line) for path in paths for line in plain_warnings(path.read_text("utf-8"))] == []


def test_no_check_has_a_sentence_outside_say():
    literal = r"'(?:[^']|'')*'"
    for path in (bundled.SQL / "checks").glob("*.sql"):
        query = re.sub(r"--.*", "", path.read_text("utf-8"))
        query = re.sub(rf"\bsay\({literal}(?:\s*\|\| {literal})*", "", query)
        sentences = [text for text in re.findall(literal, query) if re.search(r"\w\.[ ']|\{.*[a-z]{2}", text)]
        assert sentences == [], path.name


def in_portuguese(findings):
    """After the way from a second process, through a run's record, to a page."""
    stored = RECORD.validate_json(RECORD.dump_json(pickle.loads(pickle.dumps(findings))))
    told = RECORD.validate_json(RECORD.dump_json(triaged(stored)))
    with writing_for(Reader("pt-BR", "R$")):
        return [finding.placed for finding in told]


def checked(folder, advice, **tables):
    with staging.in_memory(request(season(folder, **tables)).snapshot()) as staged:
        return run_checks(staged.db, staged.files(), set(), advice)


def test_what_is_not_read(tmp_path):
    suppliers = "supplier,spot,colour,size;Farm,0,red,big;Market,1,blue,big"
    snapshot = request(season(tmp_path, suppliers=suppliers, weather="sky;blue")).snapshot()
    assert in_portuguese(snapshot.findings) == [
        "weather.csv: 'weather' não é nome de tabela, por isso não é lido. Use o nome da tabela correspondente. "
        "Se não for um dado de entrada, comece o nome com _.",
        "suppliers.csv, linha 1, colour: A coluna 'colour' não é lida. "
        "Outros do mesmo tipo: 'size' em suppliers.csv.",
    ]


@pytest.mark.system
def test_cells_and_suites(tmp_path):
    changed = {"demand": "product,period,tonnes;Juise,P1,-1500.5", "bases": "base,ratio,early;Mid,14,2"}
    snapshot = request(season(tmp_path, **changed)).snapshot()
    tables, files = snapshot.tables, snapshot.files
    found = check_declarations(tables, files, set()) + run_suites({"demand": tables["demand"]}, files)[0]
    assert in_portuguese(found) == [
        "bases.csv, linha 2, early: early é 2, mas deve ser 0 ou 1.",
        "demand.csv, linha 2, product: Produto desconhecido: 'Juise'. Você quis dizer 'Juice'?",
        "demand.csv, linha 2, tonnes: tonnes é −1500,5, mas deve ser no mínimo 0 e no máximo 1.000.000.000. "
        "Confira o valor e a unidade de medida.",
    ]


def test_checks_give_numbers_dates_and_lists(tmp_path):
    found = checked(tmp_path, False, stock=f"{STOCK};2025-07-11,Mid,5", yields="base,period,boxes_per_tonne")
    assert [text.partition(". ")[0] for text in in_portuguese(found)] == [
        "harvested: A contagem de estoque de 11/07/2025 é do meio da safra, por isso o plano precisa saber o que já "
        "foi colhido",
        "yields.csv, boxes_per_tonne: Há fruta disponível para Mid em P2, P3, mas sem rendimento",
    ]


def test_a_users_own_check_stays_as_it_is_and_an_empty_value_drops_it(tmp_path, monkeypatch):
    monkeypatch.setattr(bundled, "SQL", shutil.copytree(bundled.SQL, tmp_path / "sql"))
    (bundled.SQL / "checks" / "own.sql").write_text(
        "SELECT 'warning' AS severity, unnest(['As {it} is.', say('{n} for {who}.', {n: 1500, who: '{x}'}), "
        "say('{n} for {who}.', {n: 1, who: say('{name}', {name: NULL})})]) AS message"
    )
    assert in_portuguese(checked(tmp_path / "season", False)) == ["1.500 for {x}.", "As {it} is."]


@pytest.mark.system
def test_the_books(tmp_path):
    """The season has 240 t of demand, and 140,000 boxes that make 560 t."""
    logs = {
        "harvested": f"{HARVESTED};2025-07-05,Farm,Pera,25000",
        "shipped": f"{SHIPPED};2025-07-05,Juice,60",
        "stock": f"{STOCK};2025-07-11,Mid,40",
    }
    snapshot = request(season(tmp_path, **logs)).snapshot()
    before = {"harvest_forecast": snapshot.tables["harvest_forecast"].assign(boxes=100_000.0)}
    found = changes.since_plan(snapshot, snapshot.as_of, before, date(2025, 7, 4))
    snapshot.tables["shipped"]["tonnes"] *= 1000
    with staging.in_memory(snapshot) as staged:
        found += review(Ledger.of(staged, staged.tables()), [])[0]
    assert in_portuguese(found) == [
        "shipped.csv, linha 2, tonnes: O registro tem 60.000 t antes de 11/07/2025, mas a demanda da safra inteira "
        "é de 240 t, e a fruta e o estoque somam 600 t. Informe toneladas, não quilos ou litros.",
        "harvest_forecast.csv, boxes: O total variou −30%, de 200.000 em seu último plano (de 04/07/2025) para "
        "140.000. Confira se o arquivo está completo e na mesma unidade de medida.",
    ]
