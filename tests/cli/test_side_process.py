"""`fcoj plan` runs its suites in a second process, and builds the model before they have answered."""

import json
import subprocess
import sys

import pytest

from fcoj_model.validation import side_process
from tests.model.tiny import tables
from tests.support import copy_case, edit


@pytest.mark.system
def test_a_value_that_would_break_the_model_is_blamed_on_its_cell_and_nothing_else_is_printed(tmp_path, home):
    folder = copy_case("paper-1", tmp_path / "season")
    edit(folder, "early_limits", "0.15", "-1e300")
    (folder / "yields.csv").write_text("base,period,boxes_per_tonne\n*,*,0\n")
    done = subprocess.run(
        [sys.executable, "-m", "fcoj_model", "plan", folder, "--json"], capture_output=True, text=True
    )
    assert (done.returncode, done.stderr) == (3, "")
    errors = [found for found in json.loads(done.stdout)["findings"] if found["severity"] == "error"]
    assert {(found["table"], found["row"]) for found in errors} == {("early_limits", 2), ("yields", 2)}
    assert not list(home.glob("plans/*"))


def test_if_that_process_dies_the_suites_still_run():
    side_process.start()
    for process in side_process._waiting:
        process.kill()
    frame = tables(yields="*,*,5")["yields"].assign(_file="yields.csv", _row=2)
    findings, _ = side_process.begin({"yields": frame}, {})(tuple)
    assert "boxes_per_tonne is 5" in findings[0].message
