"""A finding: one thing that is wrong or worth a look, and where it is."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from fcoj_model.language.messages import Text, amount, joined, restored, say, wording_of

MOST_PER_RULE = 200


@dataclass(frozen=True)
class Finding:
    """An error stops the run; a warning travels with the plan. `row` is as an editor numbers it.

    `doubt` marks a warning that the figures given may be wrong, and names the kind of slip.
    `stake` is the juice that a warning is about, in tonnes of concentrate, where that can be said.
    `kind` names the rule, if it can warn many times. Warnings of one kind are told as one, which names
    each by its `subject` and holds them all as its `parts`, the largest first.
    """

    severity: Literal["error", "warning"]
    message: str
    table: str | None = None
    file: str | None = None
    row: int | None = None
    column: str | None = None
    value: str | None = None
    expected: str | None = None
    doubt: str | None = None
    stake: float | None = None
    kind: str | None = None
    subject: str | None = None
    parts: tuple["Finding", ...] = ()
    wording: str | None = field(default=None, compare=False, repr=False)  # of `message`, to translate it
    subject_wording: str | None = field(default=None, compare=False, repr=False)

    def __post_init__(self) -> None:
        for text, wording in [(self.message, "wording"), (self.subject, "subject_wording")]:
            if isinstance(text, Text):
                object.__setattr__(self, wording, wording_of(text))

    @property
    def text(self) -> str:
        """The message, as a page shows it or a longer message quotes it."""
        return restored(self.message, self.wording)

    @property
    def _place(self) -> list[str | None]:
        row = say("row {row}", row=str(self.row)) if self.row else None
        return [self.file or self.table, row, self.column]

    @property
    def place(self) -> Text:
        return joined(", ", self._place)

    @property
    def placed(self) -> Text:
        """The place and the message, as a page shows them."""
        return joined(": ", [self.place, self.text])

    @property
    def name(self) -> str:
        """What a warning that tells many as one calls this one."""
        return restored(self.subject, self.subject_wording) if self.subject else joined(" ", self._place)

    def as_dict(self) -> dict[str, Any]:
        """The fields that apply, in plain English."""
        given = vars(self) | {"parts": [part.as_dict() for part in self.parts] or None}
        return {
            name: str(value) if isinstance(value, Text) else value
            for name, value in given.items()
            if value is not None and not name.endswith("wording")
        }

    def __str__(self) -> str:
        return f"{self.place}: {self.message}" if self.place else str(self.message)


def error(message: str, **place: Any) -> Finding:
    return Finding("error", message, **place)


def warning(message: str, **place: Any) -> Finding:
    return Finding("warning", message, **place)


def doubt(kind: str, message: str, /, **place: Any) -> Finding:
    return Finding("warning", message, doubt=kind, **place)


def doubts_in(findings: Iterable[Finding]) -> list[Finding]:
    return [finding for finding in findings if finding.doubt]


def errors_in(findings: Iterable[Finding]) -> list[Finding]:
    return [finding for finding in findings if finding.severity == "error"]


def capped(findings: Sequence[Finding], total: int | None = None) -> list[Finding]:
    """One rule's findings, the tail folded into a count, so that a wrong column cannot bury the rest.

    Warnings with a kind are all kept, since they are told as one.
    """
    if total is None and all(each.kind and each.severity == "warning" for each in findings):
        return list(findings)
    more = (len(findings) if total is None else total) - MOST_PER_RULE
    kept = list(findings[:MOST_PER_RULE])
    if more > 0:
        message = say("{count} more like the one above.", count=more)
        kept.append(replace(kept[-1], message=message, row=None, value=None, stake=None, kind=None))
    return kept


def capped_by_severity(findings: Sequence[Finding]) -> list[Finding]:
    """Errors first. Warnings are capped apart, so that they cannot fold an error away."""
    return capped(errors_in(findings)) + capped([each for each in findings if each.severity == "warning"])


def shortages(product: float, base: float) -> list[str]:
    """For a sentence: "5 t of product" and "2 t of base", or only what is short."""
    return [
        f"{amount(tonnes)} t of {kind}" for kind, tonnes in [("product", product), ("base", base)] if tonnes
    ]
