"""Where the books do not add up: over which days, which table is likely wrong, and what no table records.

The suspect is the figure that, once mended, would be nearest to what is usual: shipments to demand, and picking to the
weeks before. A steady error is judged over all the weeks that show it.
"""

from functools import reduce
from itertools import pairwise

from fcoj_model.language.messages import Text, say
from fcoj_model.topics import LOGS
from fcoj_model.validation.books.balance import Balance, Balances
from fcoj_model.validation.books.ledger import Ledger

_PLAINER = 1.15  # how much more plainly a longer stretch must show a brief one's difference to replace it
_GROWS = 1.01
_PLAIN_GAIN = 0.75  # of the shipments, for them to take the place of another suspect
_BRIEF = 3  # counts: over more, the weeks around a stretch say nothing of what is usual within it


def _plainness(stretch: Balance, like: Balance) -> float:
    return stretch.difference / stretch.tolerance * (1 if like.difference > 0 else -1)


def _lasts(balances: Balances, off: Balance) -> bool:
    return sum(off.start <= step.start < off.end for step in balances.steps) > _BRIEF


def _widened(balances: Balances, off: Balance, earliest: int, latest: int) -> Balance:
    """A steady error passes the tolerance only in some weeks. It is still one error, with one cause."""

    def plainest(stretch: Balance, wider: list[Balance]) -> Balance:
        # More days can lower the tolerance alone, and then they are no part of the error.
        wider = [each for each in wider if abs(each.difference) > _GROWS * abs(stretch.difference)]
        best = max(wider, key=lambda each: _plainness(each, off), default=stretch)
        margin = 1 if _lasts(balances, stretch) else _PLAINER
        return best if _plainness(best, off) > margin * _plainness(stretch, off) else stretch

    days = balances.count_days
    back = plainest(off, [balances.between(day, off.end) for day in days if earliest <= day < off.start])
    return plainest(back, [balances.between(back.start, day) for day in days if off.end < day <= latest])


def _joined(balances: Balances, stretches: list[Balance]) -> list[Balance]:
    """With neighbours that err the same way as one."""
    joined: list[Balance] = []
    for each in stretches:
        if joined and joined[-1].end == each.start and joined[-1].difference * each.difference > 0:
            each = balances.between(joined.pop().start, each.end)
        joined.append(each)
    return joined


def _is_one_error(balances: Balances, one: Balance, later: Balance) -> bool:
    whole = balances.between(one.start, later.end)
    return _plainness(whole, one) > min(_plainness(one, one), _plainness(later, one)) > 0


def unexplained(balances: Balances) -> list[Balance]:
    """The stretches that do not agree, in order."""
    today = balances.count_days[-1]
    found = _joined(balances, [s for s in balances.steps if not s.agrees and not balances.evens_out(s)])
    if not found:
        # A small, steady error shows only over many counts. Two starts must show it, as one may be a miscount.
        longer = [balances.between(start, today) for start in balances.count_days[:-1]]
        return [one for one, following in pairwise(longer) if not one.agrees and not following.agrees][:1]
    stretches: list[Balance] = []
    for off, latest in zip(found, [*(each.start for each in found[1:]), today], strict=True):
        off = _widened(balances, off, stretches[-1].end if stretches else 0, latest)
        while stretches and _is_one_error(balances, stretches[-1], off):
            off = balances.between(stretches.pop().start, off.end)
        stretches.append(off)
    return _joined(balances, stretches)


def _usual_weeks(balances: Balances, off: Balance) -> list[Balance]:
    """Two sound steps beside a brief stretch. Earlier ones come first, since next week's count cannot change them."""
    if _lasts(balances, off):
        return []
    sound = [step for step in balances.steps if step.agrees]
    before = [step for step in sound if step.end <= off.start]
    return before[-2:] or [step for step in sound if step.start >= off.end][:2]


def movements_explain(difference: float, moved: float, tolerance: float) -> bool:
    """Whether the books would agree without the tonnes that `movements` gains, or with them going the other way."""
    return min(abs(difference + times * moved) for times in (1, 2)) < min(tolerance, abs(difference) / 4)


def _gain(off: Balance, now: float, mended: float, usual: float) -> float:
    """From -1 to 1, how much nearer to what is usual a figure comes if it takes the whole difference."""
    possible = mended >= -off.tolerance
    return (abs(now - usual) - abs(mended - usual)) / abs(off.difference) if possible else -1.0


def _gain_of_shipped(ledger: Ledger, off: Balance) -> float:
    return _gain(off, off.shipped, off.shipped - off.difference, ledger.due[off.start : off.end].sum())


def _nearest_to_usual(balances: Balances, off: Balance, doubted: set[str | None]) -> str:
    """The table whose figure, if it alone were mended, would come nearest to what is usual for it."""
    ledger, difference, days = balances.ledger, off.difference, off.end - off.start

    if "transferred" in doubted:
        return "transferred"
    gains = {}
    if "shipped" in ledger.tables:
        gains["shipped"] = _gain_of_shipped(ledger, off)
    if near := _usual_weeks(balances, off):
        usual = sum(step.made for step in near) / sum(step.end - step.start for step in near) * days
        gains["harvested"] = _gain(off, off.made, off.made + difference, usual)
    logs = [log for log in ("harvested", "shipped") if log in doubted]
    if len(logs) == 1 and gains.get(logs[0], 0) > -1:
        return logs[0]
    if off.other and ("movements" in doubted or movements_explain(difference, off.other, off.tolerance)):
        return "movements"
    if gains and max(gains.values()) > 0.5:
        return max(gains, key=gains.__getitem__)
    # A count is the cause only at either end of the season so far: any other would be undone by the next.
    one_step = any((step.start, step.end) == (off.start, off.end) for step in balances.steps)
    at_an_end = one_step and (off.end == balances.count_days[-1] or off.start == balances.count_days[0])
    if at_an_end and (near or _gain(off, off.counted, off.expected, off.opening) > 0.5):
        return "stock"
    if off.made + difference >= -off.tolerance:
        return "harvested"
    return "shipped" if "shipped" in ledger.tables else "stock"


def _is_cleared(balances: Balances, off: Balance, suspect: str) -> bool:
    """Only a log is held to: a count is borne out, or not, by the next one."""
    if suspect not in ("harvested", "shipped") or "shipped" not in balances.ledger.tables:
        return True
    gain = _gain_of_shipped(balances.ledger, off)
    if suspect == "shipped":
        return gain < 0
    return gain > _PLAIN_GAIN or off.made + off.difference < -off.tolerance


def likely_table(balances: Balances, off: Balance, doubted: set[str | None]) -> str:
    """The difference is judged at each count since it first showed, and keeps its suspect until that is cleared."""
    if doubted.intersection(LOGS):
        return _nearest_to_usual(balances, off, doubted)
    suspect, since = "", off.start
    for day in (day for day in balances.count_days if day > off.start):
        then = balances.until(day)
        for seen in unexplained(then):
            if seen.start < off.end and off.start < seen.end and seen.difference * off.difference > 0:
                since = min(since, seen.start)
                if _is_cleared(then, then.between(since, seen.end), suspect):
                    suspect = _nearest_to_usual(then, seen, doubted)
    return suspect


def either(causes: list[Text]) -> Text:
    return reduce(lambda one, other: say("{one}, or {other}", one=one, other=other), causes)


def sum_told(opening: float, came: Text, went: Text, expected: float, counted: float) -> Text:
    return say(
        "{opening} t in stock, plus {came}, less {went}, leave {expected} t, but {counted} t were counted.",
        opening=opening,
        came=came,
        went=went,
        expected=expected,
        counted=counted,
    )


def unrecorded(ledger: Ledger, difference: float, made: float) -> Text:
    """A sentence on what would give this difference although every figure is right."""
    cure = say("log it in movements") if ledger["movements"].empty else say("movements has no row for it")
    if difference > 0:
        causes = [say("juice was bought or borrowed ({cure})", cure=cure)]
    else:
        causes = [say("juice was sold, lent, downgraded or written off ({cure})", cure=cure)]
    if 0 < -difference <= 1.1 * made:
        if ledger["harvested"]["processed"].all():
            causes.insert(0, say("fruit was sold fresh or dumped (give those rows of harvested processed=0)"))
        if not ledger.as_concentrate:
            as_nfc = say(
                "about {share:.0%} of the fruit became NFC (add families, and count that juice too)",
                share=min(-difference / made, 1),
            )
            causes.insert(0, as_nfc)
    return say("The figures may also be right, if {causes}.", causes=either(causes))
