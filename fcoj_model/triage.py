"""How findings are told: warnings of one kind as one, and the gravest first."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace

from fcoj_model.findings import Finding, doubts_in, errors_in
from fcoj_model.language.messages import joined, listed, say


def group_of(finding: Finding) -> tuple[str | None, ...]:
    """What warnings that are told as one share. A doubt must name its table, so each table has its own."""
    return finding.kind, finding.doubt, finding.table if finding.doubt else None


def unfolded(findings: Iterable[Finding]) -> list[Finding]:
    return [part for finding in findings for part in finding.parts or [finding]]


def _largest_first(findings: list[Finding]) -> list[Finding]:
    return sorted(findings, key=lambda finding: -(finding.stake or 0))


def _as_one(parts: list[Finding]) -> Finding:
    first, *others = parts = _largest_first(parts)
    if not others:
        return first
    names = [each.name for each in others]
    stakes = [each.stake for each in parts if each.stake is not None]
    if all(names) and len({each.subject or each.place for each in parts}) == len(parts):
        more = say("More of this kind: {names}.", names=listed(names))
    else:
        more = say("There are {count} of this kind.", count=len(parts))
    message = joined(" ", [first.text, more])
    return replace(first, message=message, stake=sum(stakes) if stakes else None, parts=tuple(parts))


def _by_stake(doubts: list[Finding]) -> list[Finding]:
    """One with no stake keeps its place, since the checks give a cause before what follows from it."""
    measured = iter(_largest_first([each for each in doubts if each.stake is not None]))
    return [each if each.stake is None else next(measured) for each in doubts]


def _causes_first(doubts: list[Finding]) -> list[Finding]:
    """Books that do not add up come after a plainer doubt about the table that they blame."""
    causes = {each.table: at for at, each in reversed(list(enumerate(doubts))) if each.doubt != "balance"}

    def place(at: int) -> float:
        return max(at, causes.get(doubts[at].table, -1) + 0.5) if doubts[at].doubt == "balance" else at

    return [doubts[at] for at in sorted(range(len(doubts)), key=place)]


def triaged(findings: Iterable[Finding]) -> list[Finding]:
    """Errors as they came, then doubts, then the other warnings."""
    every = list(dict.fromkeys(unfolded(findings)))
    groups: dict[object, list[Finding]] = defaultdict(list)
    for finding in every:
        if finding.severity == "warning":
            groups[group_of(finding) if finding.kind else finding].append(finding)
    warnings = [_as_one(parts) for parts in groups.values()]
    others = [each for each in warnings if not each.doubt]
    return errors_in(every) + _causes_first(_by_stake(doubts_in(warnings))) + _largest_first(others)
