"""An override's state and cells, in a planner's words."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date

from fcoj_model.language.messages import Text, joined, say, to_say
from fcoj_model.report.revisions.figures import LISTED, figures_of
from fcoj_model.schema.overrides import SETTINGS, Edit, Values
from fcoj_model.schema.tables import STAR
from fcoj_model.topics import STAGED

STATES = {
    "applies": to_say("applies"),
    "partly": to_say("applies in part: the source has changed elsewhere"),
    "lapsed": to_say("no longer applies: the source has changed"),
    "replaced": to_say("replaced by a later decision"),
    "over": to_say("its days are over"),
}


@dataclass(frozen=True)
class Line:
    what: Text
    was: Text
    use: Text


def _name(column: str, text: str) -> object:
    return date.fromisoformat(text) if column in ("date", "arrives") else text


def _shown(row: Values | None, column: str) -> Text:
    if column == LISTED:
        return say("no") if row is None else say("yes")
    value = row.get(column) if row else None
    if value is None:
        return say("none")
    return joined("", [_name(column, value) if isinstance(value, str) else value])


def _lines(edit: Edit) -> Iterator[Line]:
    if edit.table == SETTINGS:
        what = say("Setting {name}", name=edit.key["name"])
        yield Line(what, _shown(edit.was, "value"), _shown(edit.use, "value"))
        return
    # With `*` expanded, only a season without sites has one left.
    named = {name: _name(name, text) for name, text in edit.key.items() if text != STAR}
    cells = [name for row in (edit.was, edit.use) for name, value in (row or {}).items() if value is not None]
    figures = figures_of(STAGED[edit.table])
    own = [figure for figure in figures if figure.column in cells]
    for figure in own or figures[:1]:
        title = say(figure.title, **dict.fromkeys(figure.subject, say("the plant")) | named)
        rest = [name for key, name in named.items() if key not in (*figure.subject, "arrives", "family")]
        column = figure.column if own else LISTED
        was = say("as usual") if edit.usual_ship else _shown(edit.was, column)
        yield Line(joined(", ", [title, *rest]), was, _shown(edit.use, column))


def lines(edits: Sequence[Edit]) -> list[Line]:
    return [line for edit in edits for line in _lines(edit)]
