"""How a table is declared. Readers, checks, `*` expansion, templates, the warehouse and the docs all follow it."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, Literal

import pandas as pd

from fcoj_model.language.messages import say

Kind = Literal["text", "number", "flag", "date"]
Tables = dict[str, pd.DataFrame]
Frames = Mapping[str, pd.DataFrame]  # tables that are only read

STAR = "*"
CONCENTRATE = "concentrate"  # the family that every season has, and no table lists
ORIGIN = ["_file", "_row"]  # every staged row says where it came from
DTYPES = {"text": "str", "number": "float64", "flag": "float64", "date": "datetime64[s]"}


@dataclass(frozen=True)
class Column:
    name: str
    kind: Kind
    meaning: str
    unit: str = ""
    key: bool = False
    star: bool = False  # the key may hold `*`, meaning all
    among: str = ""  # an SQL condition on the table that introduces the names, if `*` means only some
    optional: bool = False  # the column may be left out, and its cells empty
    may_be_empty: bool = False  # the column is needed, but an empty cell has a meaning
    only_with_sites: bool = False  # a season without `sites` has no such column
    optional_with_sites: bool = False
    default: float | str | None = None
    small: bool = False  # never reaches 1,000, so `13.500` can only be thirteen and a half
    introduces: tuple[str, ...] = ()  # the kinds of name that it makes known to other tables
    refers_to: str | None = None  # the kind of name that it holds, if that is not its own name

    @property
    def heading(self) -> str:
        """With its unit, unless the name says it."""
        says_it = self.unit in ("", *self.name.split("_")) or self.name == "tonnes"
        return self.name if says_it else f"{self.name} ({self.unit})"

    @property
    def required(self) -> bool:
        """Whether every row must fill it."""
        return not (self.optional or self.may_be_empty)

    @property
    def name_kind(self) -> str:
        """Where some table introduces names of this kind, the column may hold only those."""
        return self.refers_to or self.name


@dataclass(frozen=True)
class Table:
    name: str
    meaning: str
    columns: tuple[Column, ...]
    optional: bool = False
    missing_row: str = ""
    log: bool = False  # its rows are dated events, and those with one key add up
    audited: bool = False  # of an output: the audit refuses a doubled key, and a negative or missing quantity

    @property
    def names(self) -> list[str]:
        return [column.name for column in self.columns]

    @property
    def keys(self) -> list[str]:
        return [column.name for column in self.columns if column.key]

    @property
    def values(self) -> list[Column]:
        return [column for column in self.columns if not column.key]

    @property
    def has_stars(self) -> bool:
        return any(column.star for column in self.columns)

    def in_season(self, has_sites: bool) -> "Table":
        """As a season with, or without, `sites` gives it."""
        columns = (
            replace(column, optional=True) if has_sites and column.optional_with_sites else column
            for column in self.columns
            if has_sites or not column.only_with_sites
        )
        return replace(self, columns=tuple(columns))

    def column(self, name: str) -> Column:
        return self.columns[self.names.index(name)]


def key(name: str, meaning: str = "") -> Column:
    return Column(name, "text", meaning, key=True)


def new_name(name: str, meaning: str = "", also: tuple[str, ...] = ()) -> Column:
    """A key that introduces names: of its own kind, and `also` of these."""
    return replace(key(name, meaning), introduces=(name, *also))


def starred(name: str, among: str = "") -> Column:
    return replace(key(name), star=True, among=among)


def text(name: str, meaning: str = "") -> Column:
    return Column(name, "text", meaning)


def number(name: str, unit: str, meaning: str) -> Column:
    return Column(name, "number", meaning, unit)


def small(name: str, unit: str, meaning: str) -> Column:
    return replace(number(name, unit, meaning), small=True)


def optional(column: Column, default: float | str | None = None) -> Column:
    return replace(column, optional=True, default=default)


LOT = ["supplier", "fruit"]  # the columns that name a lot
PICK = [*LOT, "period"]
LOG_DATE = Column("date", "date", "the day it happened", key=True)
AT_SITE = replace(key("site", "only with `sites`, and then needed"), only_with_sites=True)
AT_SITES = replace(AT_SITE, meaning="only with `sites`", star=True, optional=True)
FAMILY = optional(text("family", "from `families`"), CONCENTRATE)
AT_PLANT = replace(AT_SITE, meaning="only with `sites`: the plant", optional=True)
SITE = optional(key("site", "empty without `sites`"))  # of an output
WORDING = optional(text("wording", "how `message` was made, as JSON, for a page to translate it"))


def family_name(family: str) -> str:
    """For a sentence. The usual family's name is our word, and any other is the user's."""
    return say("concentrate") if family == CONCENTRATE else family


def at_named_sites(frame: pd.DataFrame) -> pd.DataFrame:
    """Its rows, but for those of the one nameless site that stands for a company without `sites`."""
    return frame[frame["site"] != ""]


def has_sites(sites: pd.DataFrame | None) -> bool:
    """From a table that lists every site: `sites` as given, if at all, or as a season or plan holds it."""
    return sites is not None and len(at_named_sites(sites)) > 0


def by_name(*tables: Table) -> dict[str, Table]:
    return {table.name: table for table in tables}


@cache
def _no_rows(table: Table) -> pd.DataFrame:
    dtypes = {column.name: DTYPES[column.kind] for column in table.columns}
    dtypes |= {"_file": "str", "_row": "int64"}
    return pd.DataFrame({name: pd.Series(dtype=dtype) for name, dtype in dtypes.items()})


def empty_frame(table: Table) -> pd.DataFrame:
    """An input table with no rows."""
    return _no_rows(table).copy(deep=False)


def with_types(frame: pd.DataFrame, dtypes: Mapping[str, Any]) -> pd.DataFrame:
    """`frame.astype(dtypes)`, which takes as long over a column that is right already as over any other."""
    wrong = [name for name, dtype in frame.dtypes.items() if name in dtypes and dtype != dtypes[name]]
    return frame.assign(**{name: frame[name].astype(dtypes[name]) for name in wrong})
