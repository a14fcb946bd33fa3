"""What validation says about sites, lanes and specifications, and on which row."""

from datetime import date

import pytest

import fcoj_model
from fcoj_model.inputs import staging
from fcoj_model.inputs.request import Request
from fcoj_model.validation import gate
from tests.model.tiny import LIMONIN, NETWORK, tables
from tests.support import case

FAULTS = [
    (
        NETWORK | {"lanes": "Mill,Port,*,1,20 Mill,Prot,*,1,20"},
        "error lanes 3",
        "Unknown site 'Prot'. Did you mean 'Port'?",
    ),
    (
        NETWORK | {"lanes": "Port,Mill,*,1,20"},
        "error demand 2",
        "Juice is wanted at Port, but no lane brings it",
    ),
    (NETWORK | {"lanes": "Mill,Port,*,1.5,20"}, "error lanes 2", "must be a whole number"),
    (NETWORK | {"lane_capacity": "Port,Mill,*,5"}, "error lane_capacity 2", "no lane from Port to Mill"),
    (NETWORK | {"plants": "Mill,*,10000,0,40"}, "error plants 2", "has only 31 days"),
    (NETWORK | {"plants": ""}, "error plants None", "which of them process fruit"),
    (
        NETWORK
        | {
            "haulage": "Market,Mill,1",
            "harvest_forecast": "Market,sour,9000 Market,sweet,9000 Market,early,1 Farm,sour,50",
        },
        *("warning suppliers 3", "Farm is contracted, but can deliver to no plant"),
    ),
    (
        NETWORK | {"transferred": "2025-07-01,Mill,Port,Juice,5,2025-06-30"},
        *("error transferred 2", "on or after the date on which it left"),
    ),
    (
        NETWORK | {"sites": "Mill,1, Hub,0, Port,0,", "lanes": "Mill,Hub,*,14,1 Hub,Port,*,14,1"},
        *("warning lanes None", "Mill to Hub to Port takes 28 days"),
    ),
    ({"plants": "Mill,*,10000,0,20"}, "error plants 2", "The season has no sites table"),
    (
        {"base_attributes": "Sour,limonin,8", "specifications": "Juice,limonin,,6"},
        *("error specifications 2", "Early, Sweet has no limonin"),
    ),
    # Each is within reach alone: Sour has the limonin, and is too acid.
    (
        LIMONIN | {"specifications": "*,limonin,7.5,"},
        *("error specifications 2", "gives Juice ratio at least 12 and limonin at least 7.5 together"),
    ),
    ({"blend_limits": "Juice,Sour,0.6, Juice,Sweet,0.5,"}, "error blend_limits 3", "No mix of the bases"),
    ({"fruit_loss": "*,*,Jul,1"}, "error fruit_loss 2", "below 1"),
]


@pytest.mark.system
@pytest.mark.parametrize(("given", "place", "words"), FAULTS, ids=[fault[2] for fault in FAULTS])
def test_the_fault_is_named_by_row(given, place, words):
    snapshot = Request(tables(**given), date(2026, 6, 30)).snapshot()
    with staging.in_memory(snapshot) as staged:
        findings = gate.validate(staged, snapshot.findings, snapshot.settings).findings
    assert any(f"{f.severity} {f.table} {f.row}" == place and words in f.message for f in findings), findings


def test_sites_need_a_site_in_demand_and_refuse_a_backlog():
    given = tables(**NETWORK)
    given["products"]["opening_backlog"] = 5
    given["demand"] = given["demand"].drop(columns="site")
    told = "\n".join(map(str, fcoj_model.check(given)))
    assert "The column 'site' is missing" in told and "a backlog must say where it is owed" in told


@pytest.mark.system
@pytest.mark.parametrize(
    "name", ["network", "network-mid-season", "transport", "juice-blend", "losses-mid-season"]
)
def test_a_sound_season_is_not_refused(name):
    assert [str(f) for f in fcoj_model.check(case(name)) if f.severity == "error" or f.doubt] == []
