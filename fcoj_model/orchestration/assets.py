"""What `fcoj_plan` reads and writes, for Airflow's graph and its OpenLineage provider.

Each name holds its asset's address. Airflow fails a task whose asset has a name that it knows with another
address, as a fixed name would have after a change of FCOJ_SOURCE or FCOJ_HOME.
"""

from pathlib import Path
from typing import Any

from airflow.providers.common.compat.lineage.entities import File
from airflow.sdk import Asset

from fcoj_model.runtime import environment

# Those that every plan has and other systems read. Asking the topics would load pandas at every parse.
TABLES = ("harvest", "orchard", "production", "blend", "quality", "stock", "costs")


def _file_uri(path: str) -> str:
    return Path(path).expanduser().absolute().as_uri()


def source_inlets() -> list[Any]:
    """FCOJ_SOURCE, without credentials."""
    shown = environment.shown_source()
    uri = shown.partition("#")[0].rstrip("/") if "://" in shown else _file_uri(shown)
    try:
        asset = Asset(name=environment.source_asset() or uri, uri=uri)
    except ValueError:  # `pull` says what is wrong with the address; the DAG must still load
        return []
    # OpenLineage passes over an asset whose scheme no installed provider knows, but takes any File.
    return [asset] if asset.normalized_uri else [asset, File(uri)]


def table_outlets() -> list[Asset]:
    """The warehouse's `plan_*` tables."""
    warehouse = f"{_file_uri(environment.home())}/warehouse.duckdb"
    return [Asset(name=f"plan_{name} in {warehouse}", uri=f"{warehouse}/plan_{name}") for name in TABLES]
