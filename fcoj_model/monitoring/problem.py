"""One thing that needs attention. docs/runbook.md says what to do about each kind."""

from dataclasses import dataclass
from typing import Literal

Kind = Literal[
    "failed",
    "late",
    "held",
    "doubt",
    "relaxed",
    "shortage",
    "cost_jump",
    "stale",
    "outdated",
    "behind",
    "future",
    "undelivered",
]


@dataclass(frozen=True)
class Problem:
    kind: Kind
    about: str  # a run, a scheduled time, a plan or a channel: with `kind`, what makes it the same problem
    subject: str
    detail: str
    exit_code: int = 0  # of `fcoj status`; 0 makes it a warning
    settling: bool = False  # it is in hand, or may yet mend itself: shown, but worth no alert

    @property
    def key(self) -> str:
        """Of its alert."""
        return f"{self.kind} {self.about}"

    @property
    def severity(self) -> str:
        return "error" if self.exit_code else "warning"
