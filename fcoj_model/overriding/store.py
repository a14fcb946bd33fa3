"""`HOME/overrides/` has a file for each override, and `HOME/what-ifs/` says what each what-if would change."""

from collections.abc import Sequence
from datetime import UTC, date, datetime
from pathlib import Path

from pydantic import BaseModel, ValidationError

from fcoj_model.errors import BadInput, FcojError
from fcoj_model.language.messages import listed
from fcoj_model.schema.names import did_you_mean
from fcoj_model.schema.overrides import Applied, Edit, Values
from fcoj_model.warehouse.history import same_season
from fcoj_model.warehouse.home import Home, read_record, write_record
from fcoj_model.warehouse.records import short_id


class Proposal(BaseModel):
    """A what-if's changes, as cells of the source."""

    plan_id: str
    season: str
    name: str
    as_of: date
    plan_from: date
    source: str | None  # without credentials
    asked: Values  # the settings that its run was given, and that it left alone
    edits: list[Edit]
    facts: list[str] = []  # the tables that it changes, but that no override may


class Act(BaseModel):
    by: str
    at: datetime
    why: str

    @classmethod
    def now(cls, by: str, why: str) -> "Act":
        return cls(by=by.strip(), at=datetime.now(UTC), why=why.strip())


class Override(Proposal):
    override_id: str
    sequence: int  # the order of adoption, which no clock can upset
    adopted: Act
    revoked: Act | None = None
    until: date | None = None  # the as-of date of the first plan without it


def propose(home: Home, proposal: Proposal) -> None:
    """Beside the plan's folder, since the same what-if may be asked again of a source that has changed."""
    write_record(home.root / "what-ifs" / f"{proposal.plan_id}.json", proposal)


def proposal_of(home: Home, plan_id: str) -> Proposal | None:
    return read_record(home.root / "what-ifs" / f"{plan_id}.json", Proposal)


def _path(home: Home, override_id: str) -> Path:
    return home.root / "overrides" / f"{override_id}.json"


def every(home: Home, season: str | None = None) -> list[Override]:
    """In the order of adoption. A damaged file stops the run, or its plan would lack a decision in silence."""
    found = []
    for path in (home.root / "overrides").glob("[0-9a-f]*.json"):
        try:
            found.append(Override.model_validate_json(path.read_bytes()))
        except FileNotFoundError:  # its adoption has just been refused
            continue
        except ValidationError:
            raise FcojError(
                f"{path} is damaged. Restore it from a backup, or delete it to plan without that override."
            ) from None
    own = (each for each in found if not season or same_season(each.season, season))
    return sorted(own, key=lambda each: each.sequence)


def find(home: Home, name: str) -> Override:
    """By its id, or the start of it."""
    known = every(home)
    matches = [each for each in known if name and each.override_id.startswith(name.lower())]
    if len(matches) > 1:
        raise BadInput(
            f"'{name}' may be {listed(each.override_id for each in matches)}. Give more of the id."
        )
    if not matches:
        hint = did_you_mean(name, [each.override_id for each in known])
        raise BadInput(f"There is no override '{name}' in {home.root}. `fcoj overrides` lists them.{hint}")
    return matches[0]


def _cells(proposal: Proposal) -> set[tuple[str, ...]]:
    return {(edit.table, *edit.key.values()) for edit in proposal.edits}


def overlapping(proposal: Proposal, known: Sequence[Override]) -> list[Override]:
    """Those in force that change any of its cells."""
    own = [each for each in known if not each.revoked and same_season(each.season, proposal.season)]
    return [each for each in own if _cells(each) & _cells(proposal)]


def standing_for(proposal: Proposal, known: Sequence[Override]) -> Override | None:
    """The override that this what-if already is, unless a later one has changed its cells again."""
    last = overlapping(proposal, known)[-1:]
    return next((x for x in last if (x.plan_id, x.edits) == (proposal.plan_id, proposal.edits)), None)


def in_plan(applied: Sequence[Applied], known: Sequence[Override]) -> dict[str, Applied]:
    """By override. The same changes adopted anew give the same plan, which names them as first adopted."""
    named = {each.override_id: each for each in applied}
    ended = [each for each in known if each.revoked and each.override_id in named]
    anew = {
        x.override_id: named[old.override_id]
        for old in ended
        for x in known
        if (x.season, x.edits) == (old.season, old.edits)
    }
    return anew | named


def add(home: Home, proposal: Proposal, adopted: Act) -> tuple[Override, bool]:
    """The override, and whether it is new. A what-if that is in force is not adopted a second time."""
    with home.lock():
        known = every(home)
        if standing := standing_for(proposal, known):
            return standing, False
        sequence = 1 + max((each.sequence for each in known), default=0)
        override_id = short_id(proposal.plan_id, sequence)[:8]
        override = Override(**dict(proposal), override_id=override_id, sequence=sequence, adopted=adopted)
        write_record(_path(home, override_id), override)
        return override, True


def discard(home: Home, override: Override) -> None:
    """For one that never gave a plan."""
    with home.lock():
        _path(home, override.override_id).unlink(missing_ok=True)


def end(home: Home, override_id: str, revoked: Act, until: date) -> Override:
    """Whoever revoked it first stays on record."""
    with home.lock():
        if not (override := find(home, override_id)).revoked:
            override.revoked, override.until = revoked, until
            write_record(_path(home, override_id), override)
        return override
