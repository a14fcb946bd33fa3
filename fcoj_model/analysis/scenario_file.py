"""Reading a file of what-ifs."""

from pathlib import Path
from typing import Self

from pydantic import BaseModel, ConfigDict, Field, ValidationError, model_validator

from fcoj_model.errors import BadInput
from fcoj_model.findings import error
from fcoj_model.inputs.reading.grids import unreadable
from fcoj_model.inputs.reading.yaml_file import read_yaml
from fcoj_model.schema.names import did_you_mean, fold
from fcoj_model.topics import STAGED

UNCHANGED = "unchanged"


class Change(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)

    table: str
    where: dict[str, str | list[str]] = {}
    scale: dict[str, float] = {}
    shift: dict[str, float] = {}  # added to a number, or as days to a date
    set: dict[str, str] = {}
    add: bool = False  # for a table that has only keys
    remove: bool = False

    @model_validator(mode="after")
    def _fits_its_table(self) -> Self:
        if self.table not in STAGED:
            raise ValueError(f"Unknown table '{self.table}'.{did_you_mean(self.table, STAGED)}")
        if bool(self.scale or self.shift or self.set or self.add) == self.remove:
            raise ValueError("Give `scale`, `shift`, `set` or `add: true`, or else `remove: true`.")
        table = STAGED[self.table]
        numbers = [column.name for column in table.values if column.kind == "number"]
        # The day of a count or of a log's row is a fact. That of a ship, or of rain, is a forecast.
        movable = table.values if table.log or table.name == "stock" else table.columns
        for given, allowed in [
            (list(self.where), table.keys),
            (list(self.scale), numbers),
            (list(self.shift), [c.name for c in movable if c.kind in ("number", "date")]),
            (list(self.set), [c.name for c in table.values]),
        ]:
            for name in (name for name in given if name not in allowed):
                hint = did_you_mean(name, allowed) or f" Use {', '.join(allowed)}."
                raise ValueError(f"'{name}' is not a column of {self.table} that can stand here.{hint}")
        return self


class Scenario(BaseModel):
    model_config = ConfigDict(extra="forbid")

    name: str = Field(min_length=1)
    changes: list[Change] = []
    settings: dict[str, str] = {}
    chance: str | None = None  # only a hedge reads it


def read_scenarios(path: Path) -> list[Scenario]:
    """The unchanged season first, then the file's scenarios."""
    file = str(path)
    entries = read_yaml(path)
    if not isinstance(entries, list) or not entries:
        raise unreadable(file, "The file must be a list of scenarios, each starting with `- name:`.")
    scenarios, findings = [Scenario(name=UNCHANGED)], []
    for number, entry in enumerate(entries, 1):
        try:
            scenario = Scenario.model_validate(entry)
        except ValidationError as refusal:
            for fault in refusal.errors():
                where = " ".join(str(part + 1 if isinstance(part, int) else part) for part in fault["loc"])
                reason = fault["msg"].removeprefix("Value error, ")
                if fault["type"] == "extra_forbidden":
                    known = [*Scenario.model_fields, *Change.model_fields]
                    reason = f"Unknown word.{did_you_mean(str(fault['loc'][-1]), known)}"
                findings.append(error(f"Scenario {number}, {where}: {reason}", file=file))
            continue
        is_plain = not (scenario.changes or scenario.settings)
        if fold(scenario.name) == UNCHANGED and is_plain and scenario.chance and not scenarios[0].chance:
            scenarios[0] = Scenario(name=UNCHANGED, chance=scenario.chance)  # listed as an outlook
            continue
        if fold(scenario.name) in {fold(other.name) for other in scenarios}:
            findings.append(
                error(f"Scenario {number}: the name '{scenario.name}' is taken. Change it.", file=file)
            )
        scenarios.append(scenario)
    if findings:
        raise BadInput(findings)
    return scenarios


def named(path: Path, name: str) -> Scenario:
    for scenario in read_scenarios(path):
        if scenario.name == name:
            return scenario
    raise unreadable(str(path), f"The scenario '{name}' is no longer in the file. Start the run again.")
