"""Whatever moves juice or money is a declared flow, and a limit that picks the wrong variables is refused."""

from dataclasses import dataclass, replace

import pytest

from fcoj_model.model.program import build
from fcoj_model.report.spending import OTHER_CHARGES
from fcoj_model.schema.costs import Category, Charge
from fcoj_model.schema.flows import stock_moves
from fcoj_model.schema.rows import ItemAtSite
from fcoj_model.schema.terms import EVERY, Variable
from fcoj_model.topics import FLOWS, LIMITS, OUTPUTS, STAGED, declared
from tests.model.solving import known, solve
from tests.model.tiny import NETWORK, tiny

STOCKS = {"closing", "shortage", "late"}
MOVE_NO_JUICE = {"intake", "too_acid", "too_sweet", "cover", "excess", "more", "fewer"}


def test_every_variable_is_a_flow_or_moves_no_juice():
    flows = {flow.variable.name for flow in FLOWS if flow.variable}
    unknown = {variable.name for variable in declared(Variable)} - flows - STOCKS - MOVE_NO_JUICE
    assert not unknown, "Declare a Flow for it, or list it here if it moves no juice."


def test_every_paid_cost_is_counted_between_two_plans():
    counted = {charge for flow in FLOWS if flow.payment for charge in flow.payment.charges} | set(
        OTHER_CHARGES
    )
    paid = [x for x in declared(Charge) if isinstance(x.to, Category) and x.to.paid and x not in counted]
    unknown = [(x.to.name, x.variable) for x in paid if not (x.to.at_period_end and x.variable in STOCKS)]
    assert not unknown, "Name it in its flow's Payment, or `fcoj compare` takes what was paid for a saving."


@pytest.mark.parametrize("flow", FLOWS, ids=lambda flow: flow.name)
def test_a_flow_names_real_tables_and_columns(flow):
    wanted = {*flow.keys, flow.quantity, *["kind"] * bool(flow.kind)}
    assert not flow.table or wanted | {"period"} <= set(OUTPUTS[flow.table].names)
    assert not flow.log or (STAGED[flow.log].log and wanted <= set(STAGED[flow.log].names))
    assert not flow.payment or "price" in STAGED[flow.payment.prices].names


def test_the_flows_explain_every_change_of_stock():
    season = known("tight-1")
    tables = solve(season).tables
    moves = stock_moves(FLOWS, tables.get)
    gained = (moves["sign"] * moves["tonnes"]).groupby([moves["item"], moves["site"]]).sum()
    last = tables["stock"].groupby(["item", "site"]).last()
    change = last["closing"] - last["shortage"] - season.opening.set_index(["item", "site"])["stock"]
    assert gained.reindex(change.index, fill_value=0.0).tolist() == pytest.approx(change.tolist(), abs=1e-5)


def with_rule(rule, **more):
    return [replace(x, rule=rule, **more) if x.name == "product_balance" else x for x in LIMITS]


def test_a_key_that_is_left_out_is_refused_unless_the_sum_is_meant():
    with pytest.raises(TypeError, match="for each site, but picks closing without saying which"):
        build(tiny(**NETWORK), with_rule(lambda m, at: m.closing(item=at.item, period=at.period).sum() <= 1))
    summed = with_rule(lambda m, at: m.closing(item=at.item, site=EVERY, period=at.period).sum() <= 1)
    program = build(tiny(**NETWORK), summed)
    assert set(program.matrix.tocsr()[program.rows["product_balance"].at].sum(axis=1)) == {2}


@pytest.mark.parametrize("site", [None, float("nan"), "Mill"])
def test_a_site_that_the_season_lacks_is_refused(site):
    rule = with_rule(lambda m, at: m.closing(item=at.item, site=site, period=at.period).sum_if_any() <= 1)
    with pytest.raises(ValueError, match="has no site"):
        build(tiny(), rule)


def test_a_row_with_a_field_that_its_frame_lacks_is_refused():
    @dataclass
    class Priced(ItemAtSite):
        price: float

    with pytest.raises(TypeError, match="Priced has the fields"):
        build(tiny(), with_rule(lambda m, at: None, row=Priced))
