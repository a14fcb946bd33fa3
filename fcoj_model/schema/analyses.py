"""The tables of the analyses. Tonnes that are added over items are of concentrate."""

from fcoj_model.schema.tables import WORDING, Column, Table, by_name, number, optional, text

_COST = number("cost", "money", "of that plan")
_DEVIATION = number("ratio_deviation", "acidity points × t", "of that plan")
_LATE = optional(
    number("product_late", "t", "that customers wait for within periods; only under timing=days")
)
_OFF_TARGET = optional(
    number("off_target", "ratio", "how far blends are from their target ratio, on average")
)
_TO_SPEND = optional(number("to_spend", "money", "what is still to be paid out"))

# The policies of a replay.
LOGS, ONCE, WEEKLY, HINDSIGHT = "as logged", "planning once", "replanning weekly", "hindsight"
_POLICY = text("policy", "as in `replay`")
_WEEK = Column("as_of", "date", "the day of the plan")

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
            _OFF_TARGET,
            _TO_SPEND,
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
        "shortfalls",
        "The stress test's shortfall, by the period in which it arises and the product that it would hit.",
        (
            text("period"),
            text("base"),
            text("product", "blended from it then, or next; empty if the base is only sold or sent on"),
            number("mean", "t", "over the draws, shared by the plan's blends; it sums to the shortfall"),
            number("chance", "share", "of the draws in which that base runs short, or shorter, then"),
            number("cover", "t", "of the base as stored, which covers 19 draws in 20 up to then"),
            number("cover_boxes", "boxes", "that make it, at the plan's yield"),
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
            _LATE,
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
            text("message", "why there is no plan, and what would give one"),
            optional(
                number("product_late", "t", "under timing=days: what customers wait for within periods")
            ),
            _OFF_TARGET,
            _TO_SPEND,
            WORDING,
        ),
    ),
    Table(
        "scenario_effects",
        "What each what-if's plan does differently from the unchanged season's, the largest first.",
        (
            text("scenario"),
            text(
                "effect",
                "a flow, such as `purchases`; or `contracted picks`, `spot picks`, `moved picks`, `yield`, "
                "`opening`, `carry-over`, `short at the end`, `short at worst` or `late`",
            ),
            number("tonnes", "t", "more than in the unchanged season"),
            number("boxes", "boxes", "likewise, of picks"),
            text("message"),
            WORDING,
        ),
    ),
    Table(
        "quote",
        "One more order, with no product shorter or later anywhere. Its tonnes are of the product as it is stored.",
        (
            text("product"),
            text("site"),
            text("period"),
            number("tonnes", "t", "asked for"),
            number("cost_per_tonne", "money/t", "the rise in min_cost; empty if it cannot be promised"),
            number("most_tonnes", "t", "that could be promised; empty if base can be borrowed without end"),
            number("most_without_borrowing", "t", "likewise, with no base shorter either"),
            number(
                "priced_tonnes", "t", "the lesser of tonnes and most_tonnes, which the other tables are about"
            ),
            number("extra_cost", "money", "of those"),
        ),
    ),
    Table(
        "quote_sources",
        "Where the order's juice would come from. It sums to the priced tonnes, as concentrate.",
        (
            text(
                "source",
                "`spot fruit`, `contracted fruit`, `purchases`, `sales given up`, `closing stock`, "
                "or `borrowed base` and `backlog` at the season's end",
            ),
            text("item", "of fruit, the base that it makes"),
            number("tonnes", "t", "that it gives; below zero where it takes some"),
            number("boxes", "boxes", "more that are picked"),
        ),
    ),
    Table(
        "quote_costs",
        "The order's extra cost, by category.",
        (text("category"), number("amount", "money", "")),
    ),
    Table("quote_notes", "What to know before promising.", (text("message"), WORDING)),
    Table(
        "hedge",
        "What a hedge costs, beside the unchanged season's buying and beside hindsight.",
        (
            Column("until", "date", "the buying is shared in the periods that begin before it"),
            number("risk", "share", "the weight of the tail"),
            number("tail", "share", "of the chances, the dearest"),
            number("objective", "money", "(1 − risk) × the mean cost + risk × the tail's mean cost"),
            number("expected_cost", "money", "the mean over the outlooks"),
            number("hindsight_cost", "money", "the mean of each outlook's own optimum"),
            number(
                "forecast_cost",
                "money",
                "the mean with the unchanged season's buying; empty if that has no plan",
            ),
            number("forecast_objective", "money", "the objective with that buying"),
            text("plan_id", "of the what-if that holds the hedge's buying; empty if it has no plan"),
        ),
    ),
    Table(
        "hedge_periods",
        "The periods whose buying is decided now.",
        (text("period"), Column("start", "date", ""), Column("end", "date", "")),
    ),
    Table(
        "hedge_buying",
        "What to buy and sell in those periods. Where there is no row, nothing.",
        (
            text("kind", "`spot fruit`, `bought` or `sold`"),
            text("supplier"),
            text("fruit"),
            text("item"),
            text("site", "of a trade; fruit may go to any plant"),
            text("period"),
            number("amount", "", "in the hedge"),
            number("forecast_amount", "", "in the unchanged season's plan"),
            text("unit", "`boxes`, or `t` as stored"),
            number("as_concentrate", "t", "for each of that unit"),
        ),
    ),
    Table(
        "hedge_outlooks",
        "How each outlook turns out.",
        (
            text("outlook"),
            number("chance", "share", ""),
            number("cost", "money", "with the hedge"),
            number("forecast_cost", "money", "keeping as near as it can to the unchanged season's buying"),
            number("hindsight_cost", "money", "its own optimum"),
            number("not_kept", "t", "by which it has to depart from the unchanged season's buying"),
            number("product_shortage", "t", "with the hedge, in the worst period"),
            number("forecast_product_shortage", "t", "likewise, with the unchanged season's buying"),
        ),
    ),
    Table(
        "hedge_notes",
        "What to know before buying.",
        (text("kind", "`cap`, where an outlook caps the buying, or `warning`"), text("message"), WORDING),
    ),
    Table(
        "input_changes",
        "Every setting and input cell that differs between two plans. Logs are compared by their totals.",
        (text("table"), text("key"), text("column"), text("before"), text("after")),
    ),
    Table(
        "revisions",
        "What was revised between two plans and still bears on the season, with the largest effect first.",
        (
            text("table", "the input table, or `settings`"),
            text("subject", "in a planner's words"),
            text("before", "as the page shows it"),
            text("after", "likewise"),
            text("unit"),
            number("share", "share", "by which the figure moved"),
            number("effect", "money", "on the cost, as an estimate; empty if there is none"),
            text("message", "all of that in a line"),
        ),
    ),
    Table(
        "plan_changes",
        "What differs between two plans, in the periods that both cover.",
        (
            text(
                "measure",
                "`cost`, `harvest`, `blend`, `shortage`, `late`, `bought`, `sold`, `plant`, `delivery`, `tank`, "
                "`lane` or `sailing`",
            ),
            text(
                "subject",
                "a cost category, a lot, a product and base or an item with any site, a site with any family, "
                "a lane, or a ship's lane, day and item",
            ),
            text("period"),
            number("before", "", "money, boxes, or t as stored; on a lane, t of concentrate"),
            number("after", "", ""),
            number("change", "", ""),
            optional(
                number("in_concentrate", "", "the change, with any tonnes as concentrate: the one to add up")
            ),
        ),
    ),
    Table(
        "work_done",
        "What the earlier of two plans asked for until the later one begins, against the logs.",
        (
            text(
                "measure",
                "a flow, such as `picks` or `shipments`; another family's is apart, as `shipments of NFC`",
            ),
            text("subject", "a lot, an item with any site, or a lane and item"),
            number("planned", "", "boxes of picks, otherwise t"),
            number("logged", "", ""),
            number("difference", "", "logged − planned"),
        ),
    ),
    Table(
        "cost_causes",
        "Why the cost of two plans differs, like for like. It sums to that change.",
        (
            text(
                "cause",
                "`revised inputs`, `work not done as planned` and `the rest`; "
                "`revised inputs and work` where the first two cannot be told apart",
            ),
            number("amount", "money", ""),
        ),
    ),
    Table(
        "replay",
        "A past season under each policy, by one accounting.",
        (
            text("policy", f"`{LOGS}`, `{ONCE}`, `{WEEKLY}` or `{HINDSIGHT}`"),
            number("cost", "money", "of the whole season"),
            number("above_hindsight", "money", ""),
            number("boxes_picked", "boxes", ""),
            number("tonnes_made", "t", "of base"),
            number("closing", "t", "in stock at the season's end"),
            number("product_shortage", "t", "in the worst period"),
            number("base_shortage", "t", "in the worst period"),
            number("boxes_changed", "boxes", "summed over the weeks; not known of the logs"),
            number("limits_broken", "", "its rows in `replay_breaches`"),
            _LATE,
        ),
    ),
    Table(
        "replay_costs",
        "Each policy's costs. They sum to its `cost`.",
        (
            _POLICY,
            text("period"),
            text("category", "those of a plan, `unpicked fruit`, `broken limits` and `uneven running`"),
            number("amount", "money", ""),
        ),
    ),
    Table(
        "replay_periods",
        "What each policy did in each period.",
        (
            _POLICY,
            text("period"),
            number("boxes_picked", "boxes", ""),
            number("tonnes_made", "t", "of base"),
            number("closing", "t", "in all tanks at the period's end"),
            number("product_shortage", "t", "owed then"),
            number("base_shortage", "t", "borrowed then"),
        ),
    ),
    Table(
        "replay_breaches",
        "The limits that a policy broke.",
        (_POLICY, text("limit"), text("period"), number("amount", "", "by how much"), text("unit"), WORDING),
    ),
    Table(
        "replay_weeks",
        "Each week of replanning.",
        (
            _WEEK,
            text(
                "status", "`optimal` or `relaxed`; `invalid` or `failed` if the plan before stayed in force"
            ),
            number("boxes_planned", "boxes", "for the rest of the season"),
            number("boxes_changed", "boxes", "against what the plan before had still to pick"),
            number("boxes_picked", "boxes", "in the week"),
            text("message", "the first limit bent, or why there is no plan"),
            WORDING,
        ),
    ),
    Table(
        "replay_picks",
        "What each week's plan meant to pick.",
        (_WEEK, text("supplier"), text("fruit"), text("period"), number("boxes", "boxes", "")),
    ),
    Table(
        "replay_notes",
        "What to know before relying on a replay.",
        (text("kind", "`warning` or `assumption`"), text("message"), WORDING),
    ),
)
