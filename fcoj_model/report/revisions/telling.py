"""Changed cells gathered into the changes that a planner would name, with the largest effect first."""

import logging
import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from fcoj_model.language.messages import joined, listed, say, to_say
from fcoj_model.language.reader import Reader, writing_for
from fcoj_model.report.revisions.cells import Sides, cells_of, keys_of, paired
from fcoj_model.report.revisions.differences import as_text, changed_settings, differ
from fcoj_model.report.revisions.figures import A_BOX, A_TONNE, IN_WORDS, YES_OR_NO, Figure, figures_of
from fcoj_model.report.revisions.sides import Side
from fcoj_model.schema.analyses import ANALYSES
from fcoj_model.schema.tables import Table
from fcoj_model.topics import STAGED
from fcoj_model.warehouse.history import before_at_publishing
from fcoj_model.warehouse.home import Home
from fcoj_model.warehouse.plan_folders import PlanFolder

_ALIKE = 3  # so many that moved in the same proportion were revised together, and are one change
_log = logging.getLogger(__name__)
_TRADES = (to_say("bought"), to_say("sold"))
# Tables and the terminal have a revision as an English page does. A page in another language words it again.
_as_on_a_page = writing_for(Reader())
Row = dict[str, Any]


@dataclass(frozen=True)
class Revision:
    table: str
    subject: str
    before: str
    after: str
    unit: str = ""
    share: float | None = None  # by which the figure moved
    effect: float | None = None  # on the cost; None if it cannot be estimated

    @property
    @_as_on_a_page
    def figures(self) -> str:
        """41,000 → 34,000 t, −17%"""
        figures = joined(" ", [self.before, "→", self.after, self.unit])
        if not self.share:
            return figures
        return say("{figures}, {share:change_in_percent}", figures=figures, share=self.share)

    @property
    @_as_on_a_page
    def estimate(self) -> str:
        if self.effect is None:
            return say("not estimated")
        return say("about {effect:roughly}", effect=self.effect) if self.effect else say("no effect expected")

    @property
    @_as_on_a_page
    def message(self) -> str:
        return joined(": ", [joined(", ", [self.subject, self.figures]), self.estimate])


def _name(value: Any) -> str:
    return joined("", [value]) if isinstance(value, pd.Timestamp) else str(value)


def _digits(digits: str | None, unit: str = "") -> str:
    if digits and unit in (A_BOX, A_TONNE):
        return say("{digits:money_as_given}", digits=digits)
    return say("{digits:as_given}", digits=digits or "")


def _shown(value: Any, unit: str) -> str:
    if pd.isna(value):
        return say("none")
    if unit == YES_OR_NO:
        return say("yes") if value else say("no")
    if not isinstance(value, float):
        return _name(value)
    if math.isinf(value):
        return say("no limit")
    five_figures = np.format_float_positional(value, 5, fractional=False, trim="-")
    return _digits(f"{value:.0f}" if abs(value) >= 1000 else five_figures, unit)


def _share(old: Any, new: Any) -> float | None:
    return new / old - 1 if all(isinstance(x, float) and 0 < x < math.inf for x in (old, new)) else None


def _largest_first(rows: pd.DataFrame) -> pd.DataFrame:
    return rows.sort_values("effect", key=abs, ascending=False, kind="stable")


def _by_subject(figure: Figure, cells: pd.DataFrame) -> list[Row]:
    """For each, its changed cell with the largest effect, and what its cells come to together."""
    cells = cells.assign(subject=cells.groupby(figure.subject).ngroup() if figure.subject else 0)
    changed = cells[cells["changed"]]
    groups, every = changed.groupby("subject"), cells.groupby("subject")
    largest = _largest_first(changed).drop_duplicates("subject")
    rows = largest.set_index("subject").assign(
        effect=groups["effect"].sum(min_count=1),
        cells=groups.size(),
        of=every.size(),
        pairs=changed.drop_duplicates(["subject", "old", "new"]).groupby("subject").size(),
        total=False,
    )
    if figure.adds_up:  # where only the spread has changed, the totals would say nothing
        totals = every[["old", "new"]].sum().loc[rows.index]
        rows["total"] = differ(totals["old"], totals["new"])
        rows.loc[rows["total"], ["old", "new"]] = totals[rows["total"]]
    return _largest_first(rows).to_dict("records")


def _together(figure: Figure, rows: list[Row]) -> Iterator[list[Row]]:
    """Alike in all but the title's last name, as a fruit is at several suppliers. Ships and new names stay apart."""
    if "date" in figure.subject or (figure.unit == YES_OR_NO and len(figure.subject) == 1):
        yield from ([row] for row in rows)
        return
    alike = defaultdict(list)
    for row in rows:
        share = _share(row["old"], row["new"])
        how = (
            f"{share:.3g}" if share and figure.unit != "days" else (as_text(row["old"]), as_text(row["new"]))
        )
        alike[how, row["total"], *(row[key] for key in figure.subject[:-1])].append(row)
    for group in alike.values():
        yield from [group] if len(group) >= _ALIKE else ([row] for row in group)


def _subject(table: Table, figure: Figure, group: list[Row]) -> str:
    lead = group[0]
    names = {
        key: listed(dict.fromkeys(_name(row[key]) or say("the plant") for row in group), _ALIKE)
        for key in figure.subject
    }
    if lead.get("kind") in _TRADES:
        names["kind"] = listed(dict.fromkeys(say(row["kind"]) for row in group))
    title, cells = say(figure.title, **names), sum(row["cells"] for row in group)
    same = all(row["pairs"] == 1 for row in group) and len({as_text(row["old"]) for row in group}) == 1
    if lead["total"] or (same and all(row["cells"] == row["of"] for row in group) and figure.subject):
        return title
    keys = [key for key in keys_of(table) if key not in figure.subject or len(group) > 1]
    if not (where := joined(" / ", (_name(lead[key]) for key in keys))):
        return title
    if cells == 1:
        return joined("", [title, " (", where, ")"])
    if same:
        return say("{title} ({where} and {count} more)", title=title, where=where, count=cells - 1)
    return say("{title} ({where}, one of {count} changes)", title=title, where=where, count=cells)


def _of_figure(table: Table, figure: Figure, cells: pd.DataFrame) -> Iterator[Revision]:
    for group in _together(figure, _by_subject(figure, cells)):
        # The same days at several places are not more days.
        summed = group[0]["total"] and figure.unit != "days"
        old, new = (sum(row[name] for row in group) if summed else group[0][name] for name in ("old", "new"))
        before, after = _shown(old, figure.unit), _shown(new, figure.unit)
        if before == after:
            before, after = (_digits(as_text(each), figure.unit) for each in (old, new))
        effects = [row["effect"] for row in group if pd.notna(row["effect"])]
        unit = "" if figure.unit == YES_OR_NO or after in ("none", "no limit") else figure.unit
        unit = say(unit) if unit in IN_WORDS else unit
        effect = round(sum(effects), 2) + 0.0 if effects else None
        subject = _subject(table, figure, group)
        yield Revision(table.name, subject, before, after, unit, _share(old, new), effect)


def _of_settings(before: PlanFolder, after: PlanFolder) -> Iterator[Revision]:
    old, new = (plan.manifest.settings for plan in (before, after))
    for name, _, _ in changed_settings(old.deciding(), new.deciding()):
        was, now = (_digits(as_text(getattr(each, name))) for each in (old, new))
        yield Revision("settings", say("The setting {name}", name=name), was, now)


@_as_on_a_page
def revisions(before: PlanFolder, after: PlanFolder) -> list[Revision]:
    """Those that cannot be estimated come last. Plans with no day in common have none."""
    start = pd.Timestamp(max(plan.manifest.plan_from for plan in (before, after)))
    sides: Sides = Side(before, after, start), Side(after, after, start)
    if any(side.coming.empty for side in sides):
        return []
    found = list(_of_settings(before, after))
    for table in STAGED.values():
        if (figures := figures_of(table)) and (rows := paired(table, sides)) is not None:
            for figure in figures:
                if (cells := cells_of(table, figure, rows, sides)) is not None:
                    found += _of_figure(table, figure, cells)
    return sorted(found, key=lambda each: (each.effect is None, -abs(each.effect or 0.0)))


def largest_of(found: list[Revision]) -> str:
    """For a summary. Empty if there are none."""
    if not found:
        return ""
    first, *others = found
    sentences = [f"{first.message}."]
    if first.effect:
        sentences.append("That is an estimate.")
    if others:
        sentences.append(f"The report has {len(others):,} more.")
    return " ".join(sentences)


def as_table(found: list[Revision]) -> pd.DataFrame:
    names = ANALYSES["revisions"].names
    return pd.DataFrame([[getattr(each, name) for name in names] for each in found], columns=names)


def revised_since(before: PlanFolder, plan: PlanFolder) -> list[Revision] | None:
    """None if their inputs cannot be compared."""
    try:
        return revisions(before, plan)
    except Exception as cause:  # whatever is wrong with an old plan's folder must not hold up a new plan
        _log.warning("The inputs could not be compared with those of the plan before: %s", cause)
        return None


def revised_since_plan_before(home: Home, plan: PlanFolder) -> list[Revision] | None:
    last = before_at_publishing(home, plan.manifest)
    return revised_since(PlanFolder.of(home, last), plan) if last else None
