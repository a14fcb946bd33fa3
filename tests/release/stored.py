"""What the release of format 1 wrote. write_fixture.py says how."""

import json
import tarfile
from pathlib import Path

FOLDER = Path(__file__).with_name("format-1")
PLANS, PLAN_IDS, SURFACE = (
    json.loads((FOLDER / f"{name}.json").read_text()) for name in ("plans", "plan_ids", "surface")
)


def unpack(folder):
    """Gives `folder/home`. The season that its plans were made from is beside it, in `July`."""
    with tarfile.open(FOLDER / "home.tar.xz") as tar:
        tar.extractall(folder, filter="data")
    return folder / "home"


def lost(kind, offered):
    """What the release had of that kind, and is not among `offered`."""
    assert SURFACE[kind]
    return sorted(set(SURFACE[kind]) - set(offered))
