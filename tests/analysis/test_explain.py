import pytest

from fcoj_model import plan
from tests.support import case


@pytest.mark.system
def test_every_shortage_gets_a_cause_although_an_easing_goes_to_the_dearest_first(fcoj):
    stock = plan(case("mid-season")).table("stock")
    causes = [row for row in fcoj("explain", "--json").json["reasons"] if row["kind"] == "shortage"]
    [choice] = [row["message"] for row in causes if "by choice" in row["message"]]
    forced = {row["item"] for row in causes if row["limit"]}
    assert all(item in forced or item in choice for item in stock["item"][stock["shortage"] > 0])
    assert any("total shortage" in row["message"] for row in causes)
