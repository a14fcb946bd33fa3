"""What a log counts, and which of its columns say what a row is about."""

import pandas as pd

from fcoj_model.language.messages import Text, say
from fcoj_model.topics import FLOWS, STAGED

# The quantity in each log, and its unit in a sentence.
QUANTITY = {flow.log: (flow.quantity, flow.unit) for flow in FLOWS if flow.log}


def name_columns(table: str, frame: pd.DataFrame) -> list[str]:
    """The key columns that say what a row is about: not its date, nor an optional key that is not used."""
    keys = [c.name for c in STAGED[table].columns if c.key and c.kind == "text"]
    return [key for key in keys if key in frame and frame[key].notna().any()]


def quantity_in(log: str, size: float) -> Text:
    """With the log's unit, for a sentence."""
    if QUANTITY[log][1] == "boxes":
        return say("{boxes} boxes", boxes=size)
    return say("{tonnes} t", tonnes=size)
