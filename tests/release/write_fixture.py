"""Has a release write the files that these tests hold every later one to.

    PYTHONPATH=CHECKOUT_OF_THE_RELEASE python tests/release/write_fixture.py tests/release/format-N

Run it once for each new format, and never again for an old one. It needs PostgreSQL's programs.
"""

import json
import lzma
import shutil
import subprocess
import sys
import tarfile
import tempfile
from datetime import date, timedelta
from importlib import import_module
from pathlib import Path

import fsspec

import fcoj_model
from fcoj_model import steps
from fcoj_model.inputs.request import Request
from fcoj_model.warehouse import catalog, postgres, runs
from fcoj_model.warehouse.home import Home
from tests import servers, support

# The plant makes 160 t a period, so the first period is 40 t short.
SEASON = {
    "periods": "period,start,end,boxes_per_day,min_days,max_days;P1,2025-07-01,2025-07-10,5000,1,8;"
    "P2,2025-07-11,2025-07-20,5000,1,8;P3,2025-07-21,2025-07-30,5000,1,8",
    "products": "product,ratio_min,ratio_max;Juice,13,15",
    "bases": "base,ratio,early;Mid,14,0",
    "suppliers": "supplier,spot;São João,0;Market,1",
    "harvest_forecast": "supplier,fruit,boxes;São João,Pera,60000;Market,Pera,90000",
    "availability": "supplier,fruit,base,period,available;*,*,*,*,1",
    "yields": "base,period,boxes_per_tonne;*,*,250",
    "fruit_prices": "supplier,fruit,period,price;São João,*,*,10;Market,*,*,12",
    "demand": "product,period,tonnes;Juice,P1,200;Juice,P2,100;Juice,P3,80",
    "stock_costs": "item,period,holding,shortage;Juice,*,7,9000;Mid,*,5,",
    "stock": "date,item,tonnes;2025-07-01,Mid,0;2025-07-11,Mid,0",
    "harvested": "date,supplier,fruit,boxes;2025-07-10,São João,Pera,40000",
    "shipped": "date,product,tonnes;2025-07-10,Juice,160",
}
URL = "memory://July"  # so that no path of the machine is recorded


def write_home(folder):
    home, source, what_ifs = folder / "home", folder / "July", folder / "what-ifs.yaml"
    source.mkdir()
    for name, rows in SEASON.items():
        data = (rows.replace(";", "\n") + "\n").encode()
        (source / f"{name}.csv").write_bytes(data)
        fsspec.filesystem("memory").pipe(f"/July/{name}.csv", data)
    days = {"first day": "2025-07-01", "mid-season": "2025-07-14", "withdrawn": "2025-07-21"}
    plans = {name: fcoj_model.plan(URL, as_of=day, home=home).plan_id for name, day in days.items()}
    catalog.withdraw(Home(home), plans["withdrawn"])
    what_ifs.write_text("- {name: More, changes: [{table: demand, scale: {tonnes: 1.1}}]}")
    analysis = fcoj_model.scenarios(URL, what_ifs, as_of=days["mid-season"], home=home)
    plans["what-if"] = analysis.tables["scenarios"]["plan_id"].iloc[-1]
    fcoj_model.compare(home=home)
    runs.clean(Home(home), timedelta(0))
    return plans


def archive(folder, path):
    def anonymous(member):
        return member.replace(uid=0, gid=0, uname="", gname="", deep=False)

    with tarfile.open(path, "w:xz") as tar:
        for name in ("home", "July"):
            tar.add(folder / name, name, filter=anonymous)


def dump_of_load(home):
    with servers.postgres("made-up") as url:
        postgres.load(Home(home), url)
        command = [shutil.which("pg_dump"), "--inserts", "--no-owner", "--schema=fcoj", url]
        dump = subprocess.run(command, check=True, capture_output=True, text=True).stdout
    return "\n".join(line for line in dump.splitlines() if line and not line.startswith(("--", "\\")))


def plan_ids():
    names = ["paper-1", *(path.name for path in support.CASES.iterdir() if any(path.glob("periods.csv")))]
    asked = [(name, {}) for name in sorted(names)] + [("company", {})]
    asked += [("paper-1", {"commitment": "each", "cost_slack": 0.01}), ("varied", {"goal_price": 5})]
    for name, settings in asked:
        with runs.Run.scratch() as run:
            steps.pull(run, Request(support.case(name), date(2030, 1, 1), settings=settings).snapshot)
            yield {"case": name, "settings": settings, "plan_id": run.load().plan_id}


def main(target):
    if not (
        Path(fcoj_model.__file__).parent / "schema" / "analyses.py"
    ).exists():  # the first release kept these elsewhere
        sys.modules["fcoj_model.schema.analyses"] = import_module("fcoj_model.outputs")
    surface = import_module("surface")
    target.mkdir()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        plans = write_home(folder)
        archive(folder, target / "home.tar.xz")
        (target / "postgres.sql.xz").write_bytes(lzma.compress(dump_of_load(folder / "home").encode()))
        offered = {
            "json keys": list(surface.json_keys(surface.answers(folder / "home", folder / "July", plans))),
            "columns": surface.columns(folder / "home"),
            "python": surface.python_names(),
            "commands": surface.commands(),
            "routes": surface.routes(),
            "dags": surface.dags(folder),
        }
        offered = {kind: sorted(set(lines)) for kind, lines in offered.items()}
    for name, content in [("surface", offered), ("plans", plans), ("plan_ids", list(plan_ids()))]:
        (target / f"{name}.json").write_text(json.dumps(content, indent=1) + "\n")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
