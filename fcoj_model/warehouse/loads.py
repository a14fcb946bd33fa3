"""`HOME/loads/`: what the last load into each PostgreSQL schema brought over, for those who cannot connect."""

from contextlib import suppress
from datetime import datetime
from pathlib import Path

from pydantic import BaseModel, ValidationError

from fcoj_model.warehouse.home import Home, write_whole
from fcoj_model.warehouse.records import short_id


class Loaded(BaseModel):
    database: str
    schema_name: str
    loaded_at: datetime
    added: list[str]
    removed: list[str]
    current: dict[str, str]  # plan_id by season


def path(home: Home, load: Loaded) -> Path:
    """Not by host, since a container and a shell know one server by different names."""
    return home.root / "loads" / f"{short_id(load.database, load.schema_name)}.json"


def record(home: Home, load: Loaded) -> None:
    path(home, load).parent.mkdir(exist_ok=True)
    write_whole(path(home, load), load.model_dump_json(indent=1))


def recorded(home: Home) -> list[Loaded]:
    found = []
    for file in sorted(home.root.glob("loads/*.json")):
        with suppress(FileNotFoundError, ValidationError):
            found.append(Loaded.model_validate_json(file.read_bytes()))
    return found
