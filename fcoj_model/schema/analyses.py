"""The tables of the analyses."""

from fcoj_model.schema.tables import Table, by_name, number, text

_COST = number("cost", "money", "of that plan")
_DEVIATION = number("ratio_deviation", "acidity points × t", "of that plan")

ANALYSES = by_name(
    Table(
        "frontier",
        "Extra cost against ratio deviation, from the cheapest plan to the best-centred.",
        (
            text("setting", "what gives this point in `fcoj plan --set`"),
            number("cost_slack", "share", ""),
            _COST,
            number("extra_cost", "money", "above min_cost"),
            _DEVIATION,
            number("deviation_cut", "share", "against the first point"),
        ),
    ),
    Table(
        "stress",
        "The plan, carried out unchanged under random errors.",
        (
            text("measure", "`off specification` (share of tonnes) or `shortfall` (t of base)"),
            number("mean", "", "over the draws"),
            number("standard_error", "", "of that mean"),
            number("p95", "", "one draw in twenty is worse"),
            number("worst", "", "draw"),
        ),
    ),
    Table(
        "robustness",
        "The price of robustness: the season solved again for each acidity budget, under the same draws.",
        (
            number("acidity_budget", "", "Γ"),
            text("status", "`optimal`, `relaxed` or `infeasible`"),
            _COST,
            number("product_shortage", "t", "in the worst period"),
            number("off_specification", "share", "of tonnes, mean over the draws"),
            number("standard_error", "share", "of that mean"),
        ),
    ),
    Table(
        "scenarios",
        "Each what-if, after the unchanged season.",
        (
            text("scenario"),
            text("status"),
            text("plan_id"),
            _COST,
            number("cost_change", "money", "against the unchanged season"),
            _DEVIATION,
            number("product_shortage", "t", "in the worst period"),
            number("base_shortage", "t", "in the worst period"),
            text("message", "why there is no plan"),
        ),
    ),
    Table(
        "input_changes",
        "Every setting and input cell that differs between two plans. Logs are compared by their totals.",
        (text("table"), text("key"), text("column"), text("before"), text("after")),
    ),
    Table(
        "plan_changes",
        "What differs between two plans, in the periods that both cover.",
        (
            text("measure", "`cost`, `harvest`, `blend` or `shortage`"),
            text("subject", "a cost category, a lot, a product and base, or an item"),
            text("period"),
            number("before", "", "money, boxes or t"),
            number("after", "", ""),
            number("change", "", ""),
        ),
    ),
)
