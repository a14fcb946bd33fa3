"""`HOME/loads/`: what the last load into each PostgreSQL schema brought over, for those who cannot connect."""

from datetime import datetime
from pathlib import Path

from pydantic import BaseModel

from fcoj_model.warehouse.home import Home, read_record
from fcoj_model.warehouse.records import short_id


class LoadRecord(BaseModel):
    database: str
    schema_name: str
    loaded_at: datetime
    added: list[str]
    removed: list[str]
    current: dict[str, str]  # plan_id by season

    def path(self, home: Home) -> Path:
        """Not by host, since a container and a shell know one server by different names."""
        return home.root / "loads" / f"{short_id(self.database, self.schema_name)}.json"


def load_records(home: Home) -> list[LoadRecord]:
    files = sorted(home.root.glob("loads/*.json"))
    return [load for file in files if (load := read_record(file, LoadRecord))]
