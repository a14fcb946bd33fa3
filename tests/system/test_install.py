"""The package works away from the checkout."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support import sweep_but

pytestmark = pytest.mark.system
CHECKOUT = Path(__file__).parents[2]


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.mark.parametrize("origin", sweep_but(["wheel", "git"], "wheel"))
def test_an_installed_copy_plans_its_own_example(tmp_path, monkeypatch, origin):
    pip, site = [sys.executable, "-m", "pip"], tmp_path / "site"
    package = f"git+{CHECKOUT.as_uri()}"
    if origin == "wheel":
        run(*pip, "wheel", "--no-deps", "--wheel-dir", tmp_path, CHECKOUT)
        [package] = tmp_path.glob("fcoj-*.whl")
    # The dependencies are borrowed from this environment; PYTHONPATH puts the copy before the checkout.
    run(*pip, "install", "--no-deps", "--target", site, package)
    monkeypatch.setenv("PYTHONPATH", str(site))
    monkeypatch.chdir(tmp_path)

    shipped = site / "fcoj_model" / "shipped"
    assert run(sys.executable, "-c", "from fcoj_model import bundled; print(bundled.SQL)").strip() == str(
        shipped / "sql"
    )
    assert (shipped / "dags" / "fcoj_plan.py").is_file()
    answer = json.loads(run(site / "bin" / "fcoj", "plan", shipped / "examples" / "paper", "--json"))
    assert answer["min_cost"] == pytest.approx(177184785.39, rel=1e-7)
