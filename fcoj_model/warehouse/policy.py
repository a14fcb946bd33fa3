"""Which plans are held for approval: the stricter of `HOME/approval.json` and this process's variables."""

import os
from dataclasses import dataclass
from pathlib import Path

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from fcoj_model.errors import UsageError
from fcoj_model.runtime import environment
from fcoj_model.warehouse.home import Home, write_record

USUAL_JUMP_PERCENT = 10.0


class _Stored(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True)

    hold: str = Field(pattern=r"\w")  # as FCOJ_APPROVAL is written
    cost_jump_percent: float | None = Field(default=None, ge=0, le=10_000)


@dataclass(frozen=True)
class Policy:
    rules: frozenset[str]
    cost_jump_percent: float
    fault: str | None = None  # why HOME's file cannot be read; every plan is then held

    def __str__(self) -> str:
        if self.fault:
            return f"Every new plan is held for approval, since {self.fault}"
        if "always" in self.rules:
            return "Every new plan is held for approval."
        jump = f"cost_jump (over {self.cost_jump_percent:g}%)"
        kinds = [jump if rule == "cost_jump" else rule for rule in sorted(self.rules)]
        return f"A new plan is held for approval on: {', '.join(kinds)}." if kinds else "No new plan is held."


def path(home: Home) -> Path:
    return home.root / "approval.json"


def _read(home: Home) -> _Stored:
    """Raises UsageError unless the file is sound or absent. A link to nowhere is not absent."""
    if not os.path.lexists(path(home)):
        return _Stored(hold="off")
    try:
        stored = _Stored.model_validate_json(path(home).read_text(encoding="utf-8-sig"))
        environment.approval_rules(stored.hold, "hold")
    except (OSError, ValueError, UsageError):
        raise UsageError(
            f"{path(home)} cannot be read as a policy. `fcoj plans --approval RULES` writes it anew."
        ) from None
    return stored


def in_force(home: Home) -> Policy:
    fault = None
    try:
        stored = _read(home)
    except UsageError as damage:
        stored, fault = _Stored(hold="always"), str(damage)
    sides = [
        (environment.approval_rules(stored.hold, "hold"), stored.cost_jump_percent),
        (environment.approval(), environment.cost_jump_percent()),
    ]
    # A side that names no threshold has a say in it only if it holds plans for a jump.
    thresholds = [
        USUAL_JUMP_PERCENT if percent is None else percent
        for rules, percent in sides
        if percent is not None or "cost_jump" in rules
    ]
    rules = frozenset(rule for rules, _ in sides for rule in rules)
    return Policy(rules, min(thresholds, default=USUAL_JUMP_PERCENT), fault)


def store(home: Home, hold: str | None = None, cost_jump_percent: float | None = None) -> None:
    """What is not given stays as it is. A damaged file is replaced only if `hold` is given."""
    environment.approval_rules(hold or "", "--approval")
    home.create()
    with home.lock():
        was = _Stored(hold="off") if hold and in_force(home).fault else _read(home)
        try:
            new = _Stored(
                hold=was.hold if hold is None else hold,
                cost_jump_percent=was.cost_jump_percent if cost_jump_percent is None else cost_jump_percent,
            )
        except ValidationError:
            raise UsageError(
                "Give --approval a rule or `off`, and --cost-jump-percent a number from 0 to 10,000."
            ) from None
        write_record(path(home), new)
