"""Seasons for tests to start from."""

import shutil
from pathlib import Path

import pandas as pd

from fcoj_model import bundled

CASES = Path(__file__).parent / "cases"


def case(name):
    """The folder of a season with a known answer. paper-1 is the bundled example."""
    return bundled.PAPER_EXAMPLE if name == "paper-1" else CASES / name


def copy_case(name, folder):
    return Path(shutil.copytree(case(name), folder))


def frames(name):
    return {path.stem: pd.read_csv(path) for path in case(name).glob("*.csv")}
