"""Tickets, invoices, plates and the like in a log. A plan needs none, but they tell equal rows from repeats."""

import re

import numpy as np
import pandas as pd

from fcoj_model.inputs.reading.adding_up import header_words
from fcoj_model.inputs.reading.view import Cells, View, texts_of
from fcoj_model.schema.tables import ORIGIN

# Given once to a load or a sale.
_NUMBERS = (
    r"ticket|tiquete|ticket\w+|romaneio|pesagem|weighing|weighbridge|boleto|comprovante|slip|receipt|recibo"
    r"|invoice|fatura|nf|nfe|nf e|nota|fiscal|danfe|cte|ct e|waybill|doc|document|documento|remessa"
)
# Shared by many.
_OTHERS = (
    r"plate|licen[cs]e|placa|truck|lorry|caminhao|carreta|trailer|vehicle|veiculo|driver|motorista|carrier|haulier"
    r"|transportadora?|order|po|pedido|ordem|ov|contract|contrato|customer|client|cliente|buyer|comprador|vessel|ship"
    r"|navio|voyage|viagem|trip|booking|bl|b l|bill|lading|container|conteiner|seal|lacre|batch|lote|load|carga"
    r"|shipment|embarque|delivery|entrega|time|hora|horario|reference|referencia|ref|serie|series|chave|line|linha"
    r"|id|n|no|nr|nro|num|number|numero|code|codigo|cod|name|nome|of|de|do|da|weigh|scale|balanca|sales|venda"
)
_REFERENCE = re.compile(rf"(?:(?:{_NUMBERS}|{_OTHERS})(?: |$))+")
_NUMBER = re.compile(rf"\b(?:{_NUMBERS})\b")
COLUMNS = {"_reference": "str", "_number": "str"}


def columns_in(view: View, unknown: list[int]) -> list[int]:
    if not view.table.log:
        return []
    return [at for at in unknown if _REFERENCE.fullmatch(header_words(view.header[at]))]


def _joined(view: View, columns: list[int]) -> np.ndarray:
    """Empty where all the cells are."""
    joined = np.full(len(view.positions), "", dtype=object)
    for texts in (texts_of(view.body[at]) for at in columns):
        joined += np.where(texts == "", texts, texts + "|")
    return joined


def of_rows(view: View, columns: list[int]) -> Cells:
    """Each row's `_reference`, from all those columns, and its `_number`, from those of tickets and invoices."""
    numbers = [at for at in columns if _NUMBER.search(header_words(view.header[at]))]
    return {"_reference": _joined(view, columns), "_number": _joined(view, numbers)} if columns else {}


def by_row(frame: pd.DataFrame) -> pd.DataFrame | None:
    return frame[[*ORIGIN, *COLUMNS]].astype(COLUMNS) if "_reference" in frame else None
