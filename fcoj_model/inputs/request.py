"""What a run is asked to plan, and the snapshot that answers it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import Any

import pandas as pd

from fcoj_model.errors import OUT_OF_REACH, BadInput, NoSource, SourceDown
from fcoj_model.inputs.calendar import choose_season, named_season, newest_date
from fcoj_model.inputs.remote import Connections
from fcoj_model.inputs.season_files import find_seasons, season_of_frames
from fcoj_model.inputs.snapshot import Snapshot, take_snapshot
from fcoj_model.inputs.store import Store
from fcoj_model.inputs.versions import SeasonFiles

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

    def seasons(self) -> list[SeasonFiles]:
        """Those of a source that is a path or a URL."""
        return find_seasons(Store(str(self.source)), self.connections)

    def chosen(self, seasons: list[SeasonFiles], as_of: date | None) -> SeasonFiles:
        """The season that is named, else the one to plan on that date."""
        if self.season:
            return named_season(seasons, self.season)
        return choose_season(seasons, as_of, self.today, self.settings)

    def snapshot(self) -> Snapshot:
        store = None
        if isinstance(self.source, Mapping):
            seasons = [season_of_frames(self.season or "season", self.source)]
        else:
            store = Store(str(self.source))
            seasons = find_seasons(store, self.connections)
        files = self.chosen(seasons, self.as_of)
        as_of = self.as_of or newest_date(files, self.today, self.settings)
        snapshot = take_snapshot(files, as_of, self.settings)
        snapshot.dated = self.as_of is not None
        snapshot.sees_until = self.as_of or self.today
        if store:
            used = {file for each in snapshot.read for file in (each.file, each.file.rpartition("[")[0])}
            snapshot.source = store.shown
            snapshot.digests = {file: digest for file, digest in store.digests.items() if file in used}
        return snapshot

    def snapshot_or_outage(self) -> Snapshot:
        """For a source that is known to be right. Raises SourceDown if it, or what it points at, is not there."""
        try:
            snapshot = self.snapshot()
        except NoSource as refusal:
            missing = refusal.findings
        except BadInput as refusal:
            if not (missing := [each for each in refusal.findings if each.kind == OUT_OF_REACH]):
                raise
        else:
            if not (missing := [each for each in snapshot.findings if each.kind == OUT_OF_REACH]):
                return snapshot
        raise SourceDown(f"{missing[0]} If it is on a share, check that this is mounted.")
