"""Tables with a row for all that they stand for, so that a what-if or an override finds any cell."""

from dataclasses import replace

import pandas as pd

from fcoj_model.inputs import staging
from fcoj_model.inputs.snapshot import Snapshot
from fcoj_model.schema.tables import STAR, Table, Tables, empty_frame, with_types
from fcoj_model.topics import STAGED, declaration

USUAL_SAILINGS = "the usual sailings"  # in place of a file's name
ROUTE = ["origin", "destination"]
# What `*` and the ripening curves stand for depends on these, so each is changed before later tables are spelt out.
UNDERLYING = ("periods", "bases", "harvest_forecast", "fruits", "maturation")


def _as_given(table: Table, expanded: pd.DataFrame) -> pd.DataFrame:
    blank = empty_frame(table)
    frame = with_types(expanded.reindex(columns=blank.columns).fillna({"_row": 0}), blank.dtypes)
    if "site" in frame:  # the nameless site of a season without `sites`
        frame["site"] = frame["site"].where(frame["site"] != "", STAR)
    return frame.drop_duplicates(table.keys)


def spelt_out(snapshot: Snapshot, names: set[str]) -> Tables:
    """The season's tables, with `*` expanded in those named. A row whose names are unknown is lost there."""
    # Availability that is not given follows from maturation, and is spelt out all the same.
    starred = {name for name in names & {*snapshot.tables, "availability"} if STAGED[name].has_stars}
    if not starred:
        return dict(snapshot.tables)
    with staging.in_memory(snapshot) as staged:
        found = {name: staged.in_full(name) for name in starred}
    return snapshot.tables | {
        name: _as_given(declaration(name, snapshot.tables), frame) for name, frame in found.items()
    }


def usual_ships(snapshot: Snapshot, tables: Tables) -> pd.DataFrame:
    """As rows of `sailings`: the ships of the voyages that have no timetable."""
    blank = empty_frame(STAGED["sailings"])
    with staging.in_memory(replace(snapshot, tables=tables)) as staged:
        usual = staged.query("staging/usual_sailings").assign(_file=USUAL_SAILINGS, _row=0)
    return with_types(usual.reindex(columns=blank.columns), blank.dtypes)
