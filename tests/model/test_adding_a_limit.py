"""docs/adding-a-limit.md, followed in a copy of the package."""

import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
PLANNER = """
import json, fcoj_model
from tests.model import solving, tiny
tiny.COLUMNS["crews"] = "fruit,period,boxes"
# August's Sour is held to 10,000 boxes of 18,750, so 35 t are made a month early.
plan = solving.solve(tiny.tiny(crews="sour,Aug,10000"), explained=True)
try:
    solving.solve(tiny.tiny(crews="*,*,100", firm_harvest="Market,sour,Jul,500,", stock_costs="*,*,10,"))
except fcoj_model.Infeasible as refusal:
    told = list(map(str, refusal.findings))
values = plan.tables["marginal_values"].query("kind == 'crews'")["cost_change"].tolist()
print(json.dumps([fcoj_model.__file__, plan.figures.cost, values, plan.tables["reasons"]["message"].tolist(), told]))
"""


@pytest.mark.system
def test_the_example_is_named_in_conflicts_marginal_values_and_reasons(tmp_path):
    for folder in ("fcoj_model", "sql"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    page = (ROOT / "docs" / "adding-a-limit.md").read_text()
    (tmp_path / "fcoj_model/topics/crews").mkdir()
    (tmp_path / "fcoj_model/topics/crews/__init__.py").touch()
    for path, code in re.findall(r"^`(fcoj_model/topics/\S+\.py)`.*?```python\n(.*?)```", page, re.S | re.M):
        (tmp_path / path).write_text(code)
    names = tmp_path / "fcoj_model/topics/__init__.py"
    names.write_text(names.read_text().replace('"general",', '"crews", "general",'))

    script = f"import sys; sys.path[:0] = {[str(tmp_path), str(ROOT)]}{PLANNER}"
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    package, cost, values, reasons, told = json.loads(done.stdout)
    assert package.startswith(str(tmp_path))
    assert (cost, values) == (pytest.approx(225_350), pytest.approx([-10 / 250]))
    assert "1% more crews for sour would save 4." in reasons
    assert "what the crews can pick of" in told[0]
    assert any(
        line.startswith("crews, row 2, boxes: In Jul") and "Raise boxes from 100" in line for line in told
    )


def test_the_second_example_is_the_markets_own_code():
    second = (ROOT / "docs" / "adding-a-limit.md").read_text().partition("## A flow of juice")[2]
    source = "".join(path.read_text() for path in (ROOT / "fcoj_model/topics/market").glob("*.py"))
    pieces = re.findall(r"```python\n(.*?)```", second, re.S)
    assert len(pieces) == 5 and [piece for piece in pieces if piece not in source] == []
