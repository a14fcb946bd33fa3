"""The rows that are not data: titles, rules, repeated headers, units and footnotes. Any other is read or named."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from fcoj_model.findings import Finding, capped_by_severity, error, warning
from fcoj_model.inputs.reading import units
from fcoj_model.inputs.reading.cells import is_blank, read_date, read_flag, read_number, read_text
from fcoj_model.inputs.reading.headers import FORMAT_HINT, heading, named_columns
from fcoj_model.inputs.reading.portuguese import setting_named
from fcoj_model.inputs.reading.view import View, blanks, filled, where
from fcoj_model.language.messages import listed, say
from fcoj_model.schema.names import fold, unaccented

_RULE = re.compile(r"[-=_+|: ]*(?:---|===|___)[-=_+|: ]*|-|```[a-z]*")
_REMARK = re.compile(
    r"(?:fontes?|sources?|notas?|notes?|obs\.?|observac\w+|legenda|unidades?|units?) ?:"
    r"|#(?!n/|ref!|div/|val|name|nome|nu|#)|\(?\*+\)? ?[^\W\d]"
    r"|(?:gerado|emitido|extraido|exportado|impresso|generated|exported|printed) (?:em|por|on|by|at|from)\b"
    r"|(?:pagina|page) [0-9]|\(?[0-9]+ (?:rows?|linhas?|registros?)\b|no filters applied|nenhum filtro"
)
_FILTERS = re.compile(r"applied filters|filtros aplicados")
_INCOMPLETE = re.compile(r"exported data (?:exceeded|limited)|dados exportados (?:excede|limitad)")
_NOT_A_SUM = re.compile(r"(?:count|average|contagem|media) (?:of|de) (.+)")
_READERS: dict[str, Any] = {"number": read_number, "flag": read_flag, "date": read_date}


def _is_rule(cells: dict[int, Any]) -> bool:
    return all(isinstance(cell, str) and _RULE.fullmatch(cell[:200].strip()) for cell in cells.values())


def _shown(cells: dict[int, Any]) -> str:
    return " ".join(map(read_text, cells.values()))[:80]


def _figures(view: View, cells: dict[int, Any], kinds: tuple[str, ...] = tuple(_READERS)) -> list[int]:
    """Where the row has a number under a column of numbers, or a date under one of dates."""
    typed = {at: column for at, column in view.columns.items() if column.kind in kinds and at in cells}
    return [at for at, column in typed.items() if _READERS[column.kind](cells[at])]


def _names(view: View, cells: dict[int, Any]) -> list[bool | None]:
    keys = {at: column for at, column in view.columns.items() if column.key and column.kind == "text"}
    return [view.is_name(cells[at], column) for at, column in keys.items() if at in cells]


def _stated_units(view: View, position: int, cells: dict[int, Any]) -> list[Finding]:
    findings = []
    numbers = [each for each in view.table.columns if each.kind == "number" and each in view.columns.values()]
    for at, cell in cells.items():
        for stated, unit in units.stated_in(cell.strip()) if isinstance(cell, str) else []:
            own = view.columns.get(at)
            meant = [column for column in numbers if units.bears_on(unit, column)]
            if own in meant and stated == cell.strip():
                meant = [view.columns[at]]
            if meant and not any(units.fits(unit, column) for column in meant):
                place = view.place(position) | {"column": meant[0].name, "value": stated}
                findings.append(error(units.refusal(stated, meant[0]), **place))
    return findings[:1]


def _in_remarks(view: View, position: int, cells: dict[int, Any]) -> list[Finding]:
    """What a title or a footnote says against the figures."""
    text, place = unaccented(" ".join(map(read_text, cells.values()))), view.place(position)
    if _INCOMPLETE.search(text):
        return [error("The export says that it left rows out. Export the table in full.", **place)]
    for cell in cells.values():
        if (summary := _NOT_A_SUM.fullmatch(unaccented(read_text(cell)))) and heading(summary[1], view.table):
            is_count = summary[0].startswith("co")
            if is_count or view.table.log or view.table.missing_row == "0":
                message = f"'{cell}' is not the sum of the figures. Make the pivot table sum them."
                return [error(message, **place)]
    return _stated_units(view, position, cells)


def above_header(view: View) -> list[Finding]:
    findings, data = [], []
    needed = {at for at, column in view.columns.items() if column.required and at not in view.by_period}
    for position, row in enumerate(view.grid.rows[: view.top]):
        cells = filled(row)
        names, figures = _names(view, cells), _figures(view, cells)
        typed = {at for at in needed if view.columns[at].kind != "text"}
        whole = needed <= set(cells) and typed <= set(figures) and bool(figures)
        if view.table.name == "settings":
            whole = len(cells) > 1 and bool(setting_named(read_text(next(iter(cells.values())))))
        if (whole and False not in names) or (True in names and _figures(view, cells, ("number", "flag"))):
            data.append(position)
        elif whole:
            unread = say("'{text}' stands above the header, so it is not read.", text=_shown(cells))
            findings.append(warning(unread, **view.place(position), kind="unread row"))
        else:
            findings += _in_remarks(view, position, cells)
    if data:
        lines = listed(view.grid.lines[position] for position in data)
        message = (
            f"Data stands above the header, which is in row {view.grid.lines[view.top]}: "
            f"{'rows' if len(data) > 1 else 'row'} {lines}. Put one header on top, with every row below it."
        )
        findings.append(error(message, **view.place(data[0])))
    return findings


def _is_header(view: View, cells: dict[int, Any]) -> bool:
    named = named_columns(cells.values(), view.table)
    if view.by_period:
        keys = {column.name for column in view.columns.values() if column.key}
        return keys <= named and True not in _names(view, cells)
    return len(named) >= min(2, len(view.columns)) and not _figures(view, cells)


def _is_unit_row(view: View, cells: dict[int, Any]) -> bool:
    texts = {at: cell.strip() for at, cell in cells.items() if isinstance(cell, str) and at in view.columns}
    stated = [at for at, text in texts.items() if view.columns[at].kind == "number" and units.parse(text)]
    return (
        bool(stated)
        and not _figures(view, cells)
        and True not in _names(view, cells)
        and all(
            at in stated or view.columns[at].key or FORMAT_HINT.fullmatch(t) or t == "-"
            for at, t in texts.items()
        )
    )


def _unit_row_findings(view: View, position: int, cells: dict[int, Any]) -> list[Finding]:
    every = [(column, str(cells[at]).strip()) for at, column in view.columns.items() if at in cells]
    return [
        error(units.refusal(text, column), **view.place(position), column=column.name, value=text)
        for column, text in dict.fromkeys(every)
        if column.kind == "number" and (unit := units.parse(text)) and not units.fits(unit, column)
    ]


def _is_prose(view: View, cells: dict[int, Any]) -> bool:
    first = next(iter(cells.values()))
    return isinstance(first, str) and not _figures(view, cells) and True not in _names(view, cells)


def _is_sentence(view: View, cells: dict[int, Any]) -> bool:
    """Not a name that lacks its figures, nor a row that was typed with another separator."""
    text = str(next(iter(cells.values())))
    fewest = 4 if any(column.introduces for column in view.table.columns) else 3
    return len(cells) == 1 and len(text.split()) >= fewest and not re.search(r"[;\t|,]\S*[0-9]\s*$", text)


def _without_page_number(row: Sequence[Any]) -> str:
    return re.sub(r"[0-9\s]+", "", _shown(filled(row)))


def _is_word(cell: Any) -> bool:
    return isinstance(cell, str) and not (re.search("[0-9]", cell) or is_blank(cell) or read_flag(cell))


def _suspects(view: View) -> list[int]:
    """The rows that lack a cell or have a word where a figure belongs. Only those are looked at one by one."""
    body = view.body
    suspect = np.zeros(len(view.positions), dtype=bool)
    for at, column in view.columns.items():
        if column.required and at not in view.by_period:
            suspect |= blanks(body[at])
        if column.key:
            suspect |= where(body[at], lambda cell: named_columns([cell], view.table) or _is_rule({0: cell}))
        if column.kind != "text":
            suspect |= where(body[at], _is_word)
    if view.by_period:
        suspect |= np.all([blanks(body[at]) for at in view.by_period], axis=0)
    suspect[:2] = suspect[-5:] = True
    return view.positions[suspect].tolist()


def below_header(view: View) -> tuple[list[int], list[Finding]]:
    """The positions of the rows that are not data, and what there is to say of them."""
    rows, aside, findings = view.grid.rows, set(), []
    titles = {_without_page_number(row) for row in rows[: view.top]} - {""}
    same = {at: fold(text) for at, text in enumerate(view.header) if text}
    # From the end, so that a heading is known by what follows it.
    data_follows, last = False, len(rows)
    for position in reversed(_suspects(view)):
        cells, place = filled(rows[position]), view.place(position)
        data_follows, last = data_follows or position + 1 < last, position
        text = unaccented(_shown(cells))
        if not cells and _has_merged_key(view, rows[position]) and position > view.top + 1:
            continue  # wholly under merged cells, which is reported with its values
        if _is_rule(cells):
            pass
        elif all(at in cells and fold(read_text(cells[at])) == name for at, name in same.items()):
            data_follows = False
        elif _is_header(view, cells):
            message = (
                f"A second header begins here, unlike that in row {view.grid.lines[view.top]}. "
                "Put all rows under one header."
            )
            findings.append(error(message, **place))
            data_follows = False
        elif _is_unit_row(view, cells):
            findings += _unit_row_findings(view, position, cells)
        elif _is_prose(view, cells) and (
            _REMARK.match(text) or _without_page_number(rows[position]) in titles
        ):
            findings += _in_remarks(view, position, cells)
        elif not cells.keys() & view.columns.keys() and not _has_merged_key(view, rows[position]):
            findings += _in_remarks(view, position, cells) or _beside(view, position, cells)
        elif (
            not data_follows
            and _is_prose(view, cells)
            and (_is_sentence(view, cells) or _FILTERS.match(text) or _heads_a_block(view, position, cells))
        ):
            note = say("'{text}' is taken for a note, and is not read.", text=_shown(cells))
            findings += _in_remarks(view, position, cells) or [warning(note, **place, kind="unread row")]
        else:
            data_follows = True
            continue
        aside.add(position)
    return sorted(aside), capped_by_severity(findings[::-1])


def _has_merged_key(view: View, row: Sequence[Any]) -> bool:
    return any(not is_blank(row[at]) for at in view.columns if at < len(row))


def _heads_a_block(view: View, position: int, cells: dict[int, Any]) -> bool:
    following = view.grid.rows[position + 1 : position + 3]
    return len(cells) == 1 and any(_is_header(view, filled(row)) for row in following)


def _beside(view: View, position: int, cells: dict[int, Any]) -> list[Finding]:
    """A row with nothing under the table's columns: a remark, or data that was pasted beside them."""
    if not any(read_number(cell) for cell in cells.values()):
        return []
    keys = [column for column in view.columns.values() if column.key and column.kind == "text"]
    is_data = any(view.is_name(cell, column) for cell in cells.values() for column in keys)
    message = say(
        "'{text}' stands beside the table's columns, so it is not read. Move it under them.",
        text=_shown(cells),
    )
    return [(error if is_data else warning)(message, **view.place(position))]
