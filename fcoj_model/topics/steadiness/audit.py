"""The distance from the previous plan, worked out from the plan's harvest."""

from fcoj_model.schema.audit import Amounts, Audited, AuditedCosts, Faults, audits, differ, over, sums


def _changes(it: Audited) -> dict[tuple[str, str, str, str], float] | None:
    settings, given = it.season.settings, it.season.previous_harvest
    if given.empty or (settings.change_price is None and not settings.frozen_days):
        return None
    harvest = it.plan["harvest"] if given["site"].iloc[0] else it.plan["harvest"].assign(site="")
    before, now = (sums(rows, "supplier fruit period site", "boxes") for rows in (given, harvest))
    return {key: now[key] - before[key] for key in {*before, *now} if key[2] in it.periods}


@audits("previous_pick")
def boxes_changed(it: Audited) -> Faults:
    changes, figures = _changes(it), it.figures
    stated = sums(it.plan["harvest_changes"], "supplier fruit period site", "change")
    if changes is None or figures.boxes_changed is None:
        if changes is not None or figures.boxes_changed is not None or stated:
            yield "boxes_changed is stated without a plan to keep to, or is missing"
        return
    noise = it.boxes * max(len(changes), 1)
    if differ(sum(map(abs, changes.values())), figures.boxes_changed, noise):
        yield "boxes_changed is not the distance from the previous plan"
    if any(differ(stated[key], changes.get(key, 0.0), it.boxes) for key in {*changes, *stated}):
        yield "harvest_changes does not match the harvest"
    days = it.season.settings.frozen_days
    frozen = {period for period, own in it.days.items() if (own[0].date() - it.season.plan_from).days < days}
    moved = sum(abs(change) for key, change in changes.items() if key[2] in frozen)
    if over(moved, figures.least_frozen_change or 0.0, noise):
        yield "the frozen periods change more than they must"


@AuditedCosts
def price_of_changes(it: Audited) -> Amounts:
    for (_, _, period, _), change in (_changes(it) or {}).items():
        yield period, "plan changes", abs(change) * (it.season.settings.change_price or 0)
