"""What the name of a file, folder or sheet says: its format, its table, its day, and whether it is set aside."""

import re
from collections.abc import Collection
from datetime import date

from fcoj_model.inputs.newer_tables import NEWER_TABLES, OLDER_TABLES
from fcoj_model.inputs.reading import workbooks
from fcoj_model.inputs.reading.cells import MONTHS, day_or_none, read_date
from fcoj_model.inputs.reading.portuguese import table_named
from fcoj_model.inputs.versions import Age
from fcoj_model.schema.names import closest, fold, squash

TEXT = (".csv", ".tsv", ".txt")
READ = (*TEXT, ".parquet", ".sql", *workbooks.SUFFIXES)
COMPRESSED = (".gz", ".bz2", ".xz")
# Formats that are not read and may well hold a table.
OTHER_DATA = (
    *(".json", ".jsonl", ".xml", ".numbers", ".gsheet", ".dbf", ".dat", ".avro", ".orc", ".feather"),
    *(".zip", ".7z", ".rar", ".tar", ".tgz", ".zst", ".lnk"),
)
_SUFFIXES = re.compile(
    f"(?<=.)(?:{'|'.join(map(re.escape, (*READ, *COMPRESSED, *OTHER_DATA, '.snappy')))})+$", re.IGNORECASE
)
_ABOUT = re.compile(r"(readme|leiame|about|sobre|instructions|instruções|license)(\.\w+)?|[_#].*")
_NOTES = re.compile(
    r"(notes?|notas?|obs|observ\w+|comments?|coment\w+|remarks?|(sheet|planilha|plan)[0-9]+)\b"
)
_OLD = re.compile(
    r"old|older|previous|backups?|bak|bkp|copy|c[oó]pia|antig[oa]s?|velh[oa]s?|anterior(es)?|archived?|"
    r"drafts?|rascunhos?"
)
_NEW = re.compile(
    r"[0-9]+|v|new|nov[oa]s?|final|latest|rev|revis\w+|updat\w+|atual\w*|corr[ei]\w+|part|parte|week|semana"
)
_DAY = re.compile(
    r"(?<![0-9])(?=([0-9]{1,4}[-_. ]*(?:[0-9]{1,2}|[^\W\d_]{3,9})[-_. ]*[0-9]{1,4}|[^\W\d_]{3,9} [0-9]{1,2} [0-9]{4})"
    r"(?![0-9]))"
)


def stem_of(name: str) -> str:
    """Without every suffix of a data file, since Windows hides one and people then type another."""
    return _SUFFIXES.sub("", name)


def table_of(name: str) -> str | None:
    """The table that the name alone gives."""
    table = table_named(stem_of(name))
    return table if table in OLDER_TABLES else None


def newer_table_of(name: str) -> str | None:
    """The table that it gives if its columns agree."""
    table = table_named(stem_of(name))
    return table if table in NEWER_TABLES and not is_about(name) else None


def drop_day(stem: str) -> date | None:
    iso = re.fullmatch(r"([0-9]{4})-([0-9]{2})-([0-9]{2})", stem.strip())
    return day_or_none(*iso.groups()) if iso else None


def days_within(name: str) -> list[date]:
    """Each day that a date anywhere in the name may mean, earliest first."""
    for text in _DAY.findall(re.sub(r"\bde |,", "", fold(name))):
        parts = re.findall(r"[0-9]+|[^\W\d_]+", text)
        if len(parts) == 3 and any(len(part) == 4 or part in MONTHS for part in parts):
            readings = read_date("-".join(parts)) or read_date(" ".join(parts))
        else:
            readings = read_date(text) if re.fullmatch("[0-9]{8}", text) else {}
        if readings:
            return sorted(set(readings.values()))
    return []


def is_about(name: str) -> bool:
    """A README, or what its owner has marked with a leading `_` or `#` as no input."""
    return bool(_ABOUT.fullmatch(fold(name)) or _ABOUT.fullmatch(squash(name)))


def is_notes(name: str) -> bool:
    return bool(_NOTES.match(fold(name)))


def is_only_notes(name: str) -> bool:
    """With a number in it, as `Sheet1` has, the name may well be that of a table that nobody named."""
    return is_notes(name) and not re.search("[0-9]", name)


def _words(name: str) -> list[str]:
    return re.findall(r"[0-9]+|[^\W\d_]+", fold(name))


def _says_new(word: str) -> bool:
    return bool(_NEW.fullmatch(word)) or word in MONTHS


def age_of(name: str) -> Age:
    """`demand_old` is set aside; `demand v2` and `week 37` may be newer than what is read."""
    words = _words(name)
    if any(map(_OLD.fullmatch, words)):
        return "old"
    return "new" if any(map(_says_new, words)) else "unknown"


def table_meant(stem: str, among: Collection[str] = OLDER_TABLES) -> str | None:
    """The table of a name that only adds a date or a version to a table's, or misspells it."""
    bare = " ".join(word for word in _words(stem) if not _says_new(word) and not _OLD.fullmatch(word))
    table = table_named(bare)
    return table if table in among else closest(bare, among, 0.75)


def newer_table_meant(stem: str) -> str | None:
    return table_meant(stem, NEWER_TABLES)
