"""Has a release write the files that these tests hold every later one to.

    PYTHONPATH=CHECKOUT_OF_THE_RELEASE python tests/release/write_fixture.py tests/release/ITS_COMMIT

Run it once for each release, and never again for an old one. It needs PostgreSQL's programs.
"""

import json
import lzma
import os
import shutil
import subprocess
import sys
import tarfile
import tempfile
from datetime import date
from pathlib import Path

import fsspec
import surface

import fcoj_model
from fcoj_model import cli, steps
from fcoj_model.inputs.request import Request
from fcoj_model.warehouse.runs import Run
from tests import servers, support

# The mill makes 160 t a period, so the first period is 40 t short.
SEASON = {
    "periods": "period,start,end,boxes_per_day,min_days,max_days;P1,2025-07-01,2025-07-10,,,;"
    "P2,2025-07-11,2025-07-20,,,;P3,2025-07-21,2025-07-30,,,",
    "sites": "site,blending,tank_tonnes;Mill,1,500;Port,0,",
    "plants": "site,period,boxes_per_day,min_days,max_days;Mill,*,5000,1,8",
    "lanes": "origin,destination,item,days,price;Mill,Port,*,0,20",
    "closed_days": "date,site;2025-07-13,Mill",
    "products": "product,ratio_min,ratio_max;Juice,13,15",
    "bases": "base,ratio,early;Mid,14,0",
    "base_attributes": "base,attribute,value;Mid,limonin,4",
    "specifications": "product,attribute,min,max;Juice,limonin,,6",
    "suppliers": "supplier,spot;São João,0;Market,1",
    "harvest_forecast": "supplier,fruit,boxes;São João,Pera,60000;Market,Pera,90000",
    "availability": "supplier,fruit,base,period,available;*,*,*,*,1",
    "yields": "base,period,boxes_per_tonne;*,*,250",
    "fruit_prices": "supplier,fruit,period,price;São João,*,*,10;Market,*,*,12",
    "demand": "product,period,tonnes,site;Juice,P1,200,Port;Juice,P2,100,Port;Juice,P3,80,Port",
    "stock_costs": "item,period,holding,shortage;Juice,*,7,9000;Mid,*,5,",
    "stock": "date,item,tonnes,site;2025-07-01,Mid,0,Mill;2025-07-11,Mid,0,Mill",
    "harvested": "date,supplier,fruit,boxes;2025-07-10,São João,Pera,40000",
    "shipped": "date,product,tonnes,site;2025-07-10,Juice,160,Port",
    "transferred": "date,origin,destination,item,tonnes,arrives;2025-07-10,Mill,Port,Juice,160,2025-07-10",
    "settings": "name,value;schedule_days,7;change_price,0",
}
URL = "memory://July"  # so that no path of the machine is recorded
EXAMPLE_DAYS = ["2024-10-14", "2025-07-07", "2025-10-13"]


def write_home(folder):
    home, source, what_ifs = folder / "home", folder / "July", folder / "what-ifs.yaml"
    source.mkdir()
    for name, rows in SEASON.items():
        data = (rows.replace(";", "\n") + "\n").encode()
        (source / f"{name}.csv").write_bytes(data)
        fsspec.filesystem("memory").pipe(f"/July/{name}.csv", data)
    what_ifs.write_text("- {name: More, changes: [{table: demand, scale: {tonnes: 1.1}}]}")

    def fcoj(*arguments):
        assert cli.run([*arguments, "--home", str(home)]) == 0

    def plan(day, approval="none", trial=False):
        os.environ["FCOJ_APPROVAL"] = approval
        result = fcoj_model.plan(URL, as_of=day, home=home, trial=trial)
        del os.environ["FCOJ_APPROVAL"]
        return result.plan_id

    plans = {"first day": plan("2025-07-01"), "mid-season": plan("2025-07-14", "always")}
    fcoj("approve", plans["mid-season"], "--by", "planner", "--reason", "As agreed")
    plans |= {"trial": plan("2025-07-15", trial=True), "rejected": plan("2025-07-16", "always")}
    fcoj("reject", plans["rejected"], "--by", "planner", "--reason", "Too soon")
    plans["withdrawn"] = plan("2025-07-17")
    fcoj("withdraw", plans["withdrawn"])
    plans["held"] = plan("2025-07-21", "always")

    analysis = fcoj_model.scenarios(URL, what_ifs, as_of="2025-07-14", home=home)
    plans["what-if"] = analysis.tables["scenarios"]["plan_id"].iloc[-1]
    fcoj_model.compare(home=home)
    fcoj_model.replay(URL, home=home)
    for work in home.glob("runs/*/work"):
        shutil.rmtree(work)
    return plans


def archive(path, folder, *names):
    def anonymous(member):
        return member.replace(uid=0, gid=0, uname="", gname="", deep=False)

    with tarfile.open(path, "w:xz") as tar:
        for name in names:
            tar.add(folder / name, name, filter=anonymous)


def load_postgres(home):
    """What the command prints, and a dump of what it loaded."""
    with servers.postgres("made-up") as url:
        os.environ["FCOJ_POSTGRES_URL"] = url
        printed = surface.answer(home, "load-postgres")
        command = [shutil.which("pg_dump"), "--inserts", "--no-owner", "--schema=fcoj", url]
        dump = subprocess.run(command, check=True, capture_output=True, text=True).stdout
    return printed, "\n".join(
        line for line in dump.splitlines() if line and not line.startswith(("--", "\\"))
    )


def plan_ids():
    names = ["paper-1", *(path.name for path in support.CASES.iterdir() if any(path.glob("periods.csv")))]
    asked = [(name, {}) for name in sorted(names)] + [("company", {})]
    asked += [("paper-1", {"commitment": "each", "cost_slack": 0.01}), ("varied", {"goal_price": 5})]
    asked += [("steady", {"change_price": 0.5, "frozen_days": 14, "schedule_days": 7, "truck_boxes": 500})]
    for name, settings in asked:
        with Run.scratch() as run:
            steps.pull(run, Request(support.case(name), date(2030, 1, 1), settings=settings).snapshot)
            yield {"case": name, "settings": settings, "plan_id": run.load().plan_id}


def example_plans(folder):
    """Each in an empty HOME, so that it keeps to no plan before."""
    for name, flags in [("one-plant", []), ("network", ["--network"])]:
        source = folder / "examples" / name
        assert cli.run(["example", str(source), *flags]) == 0
        (source / "README.md").unlink()
        for day in EXAMPLE_DAYS:
            result = fcoj_model.plan(source, as_of=day, home=folder / f"{name} {day}")
            figures = {key: getattr(result, key) for key in ("plan_id", "cost", "ratio_deviation")}
            yield {"example": name, "as_of": day} | figures


def main(target):
    target.mkdir()
    with tempfile.TemporaryDirectory() as name:
        folder, home = Path(name), Path(name, "home")
        plans, examples = write_home(folder), list(example_plans(folder))
        archive(target / "home.tar.xz", folder, "home", "July", "what-ifs.yaml")
        archive(target / "examples.tar.xz", folder, "examples")
        loaded, dump = load_postgres(home)
        (target / "postgres.sql.xz").write_bytes(lzma.compress(dump.encode()))
        offered = {
            "json keys": list(surface.json_keys(surface.answers(home, plans))),
            "json keys of load-postgres": loaded,
            "columns": surface.columns(home),
            "python": surface.python_names(),
            "imports": surface.documented_imports(),
            "commands": surface.commands(),
            "routes": surface.routes(),
            "dags": surface.dags(folder),
            "settings": surface.settings(),
            "inputs": surface.inputs(),
            "variables": surface.variables(),
        }
        offered = {kind: sorted(set(lines)) for kind, lines in offered.items()}
    files = {"surface": offered, "plans": plans, "plan_ids": list(plan_ids()), "examples": examples}
    for name, content in files.items():
        (target / f"{name}.json").write_text(json.dumps(content, indent=1) + "\n")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
