"""What a season's folders offer: versions of tables, and strays, which are not read."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Literal

from fcoj_model.findings import Finding, error
from fcoj_model.inputs.reading.grids import Grid
from fcoj_model.language.messages import Text, say

IF_NO_INPUT = say("If it is no input, begin its name with _.")

Age = Literal["old", "unknown", "new"]


@dataclass(frozen=True)
class Stray:
    """A file, folder, link or sheet that is not read. strays.py decides whether that stops the run."""

    file: str
    message: str
    version: "Version | None" = None  # the table that it seems to give, and how to read it
    age: Age = "unknown"
    days: tuple[date, ...] = ()  # what the date in its name may mean
    stops: bool = False  # it was meant to give a table, though nothing says which
    namesake: "Version | None" = None  # the newer table whose name it bears, without its columns


def not_read(refusal: Exception) -> Text:
    """The cause is an error of reading, and those are in English only."""
    return say("This is not read. {cause}", cause=str(refusal))


@dataclass
class Contents:
    """A version, opened."""

    grids: list[Grid]  # one for each part
    strays: list[Stray] = field(default_factory=list)  # the sheets and files in it that are no part


@dataclass(frozen=True)
class Version:
    """One file, sheet or folder that gives a table, from the day of its drop on."""

    table: str
    file: str
    drop: date | None
    open: Callable[[date], Contents]  # takes the as-of date, which a query needs
    is_query: bool = False
    gives_way: bool = False  # to a plain file of the same table, as an archive or a hidden sheet does


@dataclass
class Listing:
    """What one folder level offers: the season's own files, or a drop's."""

    versions: dict[str, Version] = field(default_factory=dict)
    findings: list[Finding] = field(default_factory=list)
    strays: list[Stray] = field(default_factory=list)

    def add(self, version: Version) -> None:
        other = self.versions.setdefault(version.table, version)
        if other is version:
            return
        kept, left = (version, other) if other.gives_way and not version.gives_way else (other, version)
        self.versions[version.table] = kept
        if left.gives_way and not kept.gives_way:
            unread = say(
                "This is not read, since {file} gives the same table. Keep one of the two.", file=kept.file
            )
            self.strays.append(Stray(left.file, unread, left, "new"))
        else:
            message = f"{kept.file} gives the same table. Keep one of the two."
            self.findings.append(error(message, table=left.table, file=left.file))

    @property
    def may_hold_tables(self) -> bool:
        return bool(self.versions or self.findings or any(stray.version for stray in self.strays))


@dataclass
class SeasonFiles:
    name: str
    file: str
    own: Callable[[], Listing]
    drops: Callable[[], Mapping[date, Callable[[], Listing]]]
    beside: tuple[Stray, ...] = ()  # in a folder of seasons, what is no season

    def listings(self, as_of: date) -> list[Listing]:
        """Oldest first. A drop dated after `as_of` is never opened."""
        drops = self.drops()
        return [self.own(), *(drops[day]() for day in sorted(drops) if day <= as_of)]

    def versions(self, table: str, as_of: date) -> list[Version]:
        return [each.versions[table] for each in self.listings(as_of) if table in each.versions]

    def strays(self, as_of: date) -> list[Stray]:
        return [*self.beside, *(stray for each in self.listings(as_of) for stray in each.strays)]

    def with_beside(self, strays: list[Stray]) -> "SeasonFiles":
        return replace(self, beside=(*self.beside, *strays))
