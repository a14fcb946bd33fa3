"""Seasons for tests to start from, and other small helpers."""

import shutil
from pathlib import Path

import duckdb
import pandas as pd
import pytest

from fcoj_model import bundled

CASES = Path(__file__).parent / "cases"


def case(name):
    """The folder of a season with a known answer. paper-1 is the bundled example."""
    return bundled.PAPER_EXAMPLE if name == "paper-1" else CASES / name


def copy_case(name, folder):
    return Path(shutil.copytree(case(name), folder))


def frames(name):
    return {path.stem: pd.read_csv(path) for path in case(name).glob("*.csv")}


def edit(folder, table, old, new):
    """Replace text in one table of a copied case."""
    path = folder / f"{table}.csv"
    text = path.read_text()
    assert old in text
    path.write_text(text.replace(old, new, 1))


def query(home, sql):
    """What an analyst would get from the warehouse."""
    with duckdb.connect(str(home / "warehouse.duckdb"), read_only=True) as db:
        return db.execute(sql).fetchall()


def sweep_but(values, *kept):
    """The cases of a parameter. Those that are not `kept` run only in `make bench`."""
    assert all(value in values for value in kept)
    return [value if value in kept else pytest.param(value, marks=pytest.mark.sweep) for value in values]
