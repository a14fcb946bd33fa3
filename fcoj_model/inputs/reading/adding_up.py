"""Order lines, tanks and groves: rows with one key add up where a further column tells them apart."""

import math
import re

import numpy as np
import pandas as pd

from fcoj_model.findings import Finding, warning
from fcoj_model.inputs.reading.cells import as_excel_shows, read_date, read_number, read_text
from fcoj_model.inputs.reading.period_labels import PeriodLabels
from fcoj_model.language.messages import Text, joined, listed, say
from fcoj_model.schema.names import fold, unaccented
from fcoj_model.schema.tables import Table

# Two rows with one key may be two orders, tanks or groves here, so keeping one would lose the other's quantity.
TABLES = ("demand", "stock", "harvest_forecast")
FURTHER = "_by "  # in laid-out cells, what the name of a further column begins with
_PARTS = re.compile(
    r"\b(?:order|pedido|ordem|ov|customer|client|cliente|buyer|comprador|contract|contrato|market|mercado"
    r"|country|pais|destination|destino|channel|canal|delivery|entrega|remessa|shipment|vessel|navio|invoice"
    r"|tank|tanque|tq|silo|warehouse|armazem|deposito|camara|batch|lot|lote|location|local|site|terminal|plant"
    r"|fabrica|centro|filial|container|drum|tambor|pallet|bin|grove|orchard|pomar|pomare|farm|fazenda|sitio"
    r"|block|bloco|plot|field|talhao|talhoe|quadra|gleba|parcel|propriedade|region|regiao|bloom|florada)s?\b"
)
_LINE = re.compile(r"\b(?:line|linha|item|posicao|pos|seq)\b")
# Rows that differ in these are alternatives or copies, and their sum would mean nothing.
_VERSIONS = re.compile(
    r"vers[ai]|revis|\brev\b|scenario|cenario|\bcase\b|status|situacao|updat|atualiz|modifi|extra[ci]|snapshot"
    r"|forecast|previs|estimat|budget|orcamento|source|fonte|year|\bano\b|season|safra|\btime|\bhora|\buser"
    r"|usuario|\bindex|\blevel\b|\brow\b|^id$|\btype\b|\btipo\b|\bkind\b|\bcount\b|contagem"
)


def header_words(header: str) -> str:
    return re.sub(r"[\W_0-9]+", " ", unaccented(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header))).strip()


def unread_column(header: str, place: dict, hint: str = "", reason: Text | None = None) -> Finding:
    if reason:
        message = say("The column '{column}' is not read, since {reason}.", column=header, reason=reason)
    else:
        message = say("The column '{column}' is not read.", column=header)
    subject = say("'{column}' in {file}", column=header, file=place["file"])
    return warning(joined("", [message, hint]), **place, column=header, kind="unread column", subject=subject)


def names_parts(header: str) -> bool:
    """Whether the header says that its column holds orders, tanks, groves or the like."""
    return bool(_PARTS.search(header_words(header))) and not _VERSIONS.search(header_words(header))


def may_tell_apart(header: str, cells: np.ndarray, beside_parts: bool) -> bool:
    """Figures and dates under an unknown header differ between two versions of one row too, so they do not."""
    if names_parts(header) or (beside_parts and _LINE.search(header_words(header))):
        return True
    sample = cells[pd.notna(cells)][:200]
    is_figures = any(read_number(cell) or read_date(cell) for cell in sample)
    return not beside_parts and not is_figures and not _VERSIONS.search(header_words(header))


def _folded(cells: pd.Series, periods: PeriodLabels | None = None) -> pd.Series:
    texts = {cell: read_text(cell) for cell in cells.dropna().unique()}
    folded = {cell: fold((periods and periods.match(text)) or text) for cell, text in texts.items()}
    return cells.map(folded).astype(object).fillna("")


def _finished_together(
    frame: pd.DataFrame, lots: pd.Series, place: dict
) -> tuple[pd.DataFrame, list[Finding]]:
    """A lot is finished once all its groves are. `lots` numbers the rows that add up."""
    frame, findings = frame.copy(), []
    for _, groves in frame.loc[lots.index].groupby(lots):
        flags = groves["finished"].fillna(0)
        faulty = flags[~flags.isin([0, 1])]  # kept, for validation to refuse
        frame.loc[groves.index, "finished"] = faulty.iloc[0] if len(faulty) else flags.min()
        if faulty.empty and flags.nunique() > 1:
            row = groves[flags == 1].iloc[0]
            message = say(
                "Only some rows of {supplier} / {fruit} are finished, so the lot keeps the forecast "
                "of them all. In a finished row, give the boxes that were picked, and leave this "
                "empty.",
                supplier=str(row["supplier"]),
                fruit=str(row["fruit"]),
            )
            cell = place | {"row": int(row["_row"]), "column": "finished"}
            findings.append(warning(message, **cell, kind="lot finished in part"))
    return frame, findings


def add_up(
    table: Table, frame: pd.DataFrame, periods: PeriodLabels, place: dict
) -> tuple[pd.DataFrame, list[Finding]]:
    """Rows that nothing tells apart are left as they are, for validation to refuse."""
    further = [name for name in frame if name.startswith(FURTHER)]
    if not further or frame.empty:
        return frame, []
    [value] = [column.name for column in table.values if column.kind == "number"]
    keys = pd.DataFrame({n: _folded(frame[n], periods if n == "period" else None) for n in table.keys})
    parts = pd.DataFrame({name: _folded(frame[name]) for name in further})
    group = keys.groupby(table.keys).ngroup()
    unclear = parts.assign(_group=group).duplicated(keep=False) | parts.eq("").all(axis=1)
    unclear |= frame[value].isna() | (frame[value].abs() == math.inf)
    if table.name != "demand":  # an order may be reversed, but a tank cannot hold less than nothing
        unclear |= frame[value] < 0
    adds = group.duplicated(keep=False) & ~unclear.groupby(group).transform("any")
    sums = frame[value][adds].groupby(group[adds]).agg(lambda each: as_excel_shows(math.fsum(each)))
    frame = frame.assign(**{value: frame[value].mask(adds, group.map(sums))})

    headers = [name.removeprefix(FURTHER) for name in further]
    findings = []
    if not any(map(names_parts, headers)):
        findings = [unread_column(text, place) for text in headers]
        if adds.any():
            message = say(
                "Rows that differ only in {columns} were added up. If they are parts of one whole, "
                "name that column order, tank or grove. If they are versions, keep one.",
                columns=listed(map(repr, headers)),
            )
            findings = [warning(message, **place, column=headers[0])]
    if "finished" in frame:
        frame, in_part = _finished_together(frame, group[adds], place)
        findings += in_part
    return frame[~(adds & group.duplicated())], findings
