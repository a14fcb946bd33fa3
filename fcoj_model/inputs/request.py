"""What a run is asked to plan, and the snapshot that answers it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import Any

import pandas as pd

from fcoj_model.inputs.calendar import choose_season, named_season, newest_date
from fcoj_model.inputs.remote import Connections
from fcoj_model.inputs.season_files import find_seasons, season_of_frames
from fcoj_model.inputs.snapshot import Snapshot, take_snapshot
from fcoj_model.inputs.store import Store

Source = str | Path | Mapping[str, pd.DataFrame]


@dataclass(frozen=True)
class Request:
    """Never stored, since a source's URL may hold credentials. `today` matters only with no `as_of`."""

    source: Source
    today: date
    season: str | None = None
    as_of: date | None = None
    settings: Mapping[str, Any] = field(default_factory=dict)
    connections: Connections | None = None

    def snapshot(self) -> Snapshot:
        store = None
        if isinstance(self.source, Mapping):
            seasons = [season_of_frames(self.season or "season", self.source)]
        else:
            store = Store(str(self.source))
            seasons = find_seasons(store, self.connections)
        if self.season:
            files = named_season(seasons, self.season)
        else:
            files = choose_season(seasons, self.as_of, self.today, self.settings)
        snapshot = take_snapshot(
            files, self.as_of or newest_date(files, self.today, self.settings), self.settings
        )
        if store:
            used = {file for each in snapshot.read for file in (each.file, each.file.rpartition("[")[0])}
            snapshot.source = store.shown
            snapshot.digests = {file: digest for file, digest in store.digests.items() if file in used}
        return snapshot
