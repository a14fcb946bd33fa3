"""What an override is made of, and what a plan records of one."""

from datetime import datetime
from typing import Literal

from pydantic import BaseModel

Values = dict[str, int | float | str | None]  # by column, with dates as 2025-10-13
State = Literal["applies", "partly", "lapsed", "replaced", "over"]
SETTINGS = "settings"


class Edit(BaseModel):
    """One cell, or a whole row that is added or removed. None stands for no row."""

    table: str
    key: dict[str, str]
    was: Values | None  # in the source
    use: Values | None
    usual_ship: bool = False  # the row stands for a ship that its route has without a timetable
    moved_ship: bool = False  # the row is that of a ship which an earlier override put there


class Applied(BaseModel):
    """What became of an override in one run."""

    override_id: str
    name: str
    by: str
    at: datetime
    why: str
    state: State
    edits: int
    lapsed: int  # of those, how many the source has changed since
    tables: list[str]
    examples: list[Edit]  # the first few that still bear on the plan

    @property
    def bears(self) -> bool:
        return self.state in ("applies", "partly")
