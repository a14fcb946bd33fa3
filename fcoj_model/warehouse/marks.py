"""`HOME/marks/`: what has happened to a plan since it was published, as its folder never changes.

A plan's first mark is in its plan.json. A later one is a file here, replaced whole, by one who holds the lock.
"""

from contextlib import suppress
from pathlib import Path

from pydantic import ValidationError

from fcoj_model.errors import FcojError
from fcoj_model.warehouse.home import Home, write_record
from fcoj_model.warehouse.records import Manifest, Mark
from fcoj_model.warehouse.runs import Run


def path(home: Home, plan_id: str) -> Path:
    return home.marks / f"{plan_id}.json"


def of(home: Home, plan: Manifest) -> Mark:
    file = path(home, plan.plan_id)
    try:
        return Mark.model_validate_json(file.read_bytes())
    except FileNotFoundError:
        return plan.mark or _before_marks(home, plan)
    except ValidationError:
        raise FcojError(
            f"{file} is damaged. Restore it, or delete it to have the plan as it was first published."
        ) from None


def _before_marks(home: Home, plan: Manifest) -> Mark:
    mark = Mark(run_id=plan.run_id)
    with suppress(OSError, ValidationError):
        mark.backfill = Run(home, plan.run_id).load().is_backfill
    return mark


def write(home: Home, plan_id: str, mark: Mark) -> None:
    write_record(path(home, plan_id), mark)
