"""Portuguese names for tables, columns and settings. Only those of declared ones are matched or listed.

The first spelling of each is the one that `fcoj init --language pt` writes.
"""

from functools import cache
from typing import Any, get_args

from fcoj_model.schema.names import bare
from fcoj_model.schema.settings import Settings
from fcoj_model.schema.tables import Table
from fcoj_model.topics import TABLES

_TABLES = {
    "periods": "períodos, calendário",
    "products": "produtos",
    "bases": "bases",
    "suppliers": "fornecedores",
    "harvest_forecast": "previsão_de_safra, previsão_de_colheita, estimativa_de_safra",
    "fruits": "frutas, variedades",
    "availability": "disponibilidade",
    "maturation": "maturação",
    "yields": "rendimentos, rendimento",
    "fruit_prices": "preços_da_fruta, preços_das_frutas, preço_da_fruta",
    "supplier_capacity": "capacidade_dos_fornecedores, capacidade_do_fornecedor",
    "demand": "demanda, demandas",
    "stock_costs": "custos_de_estoque, custo_de_estoque",
    "early_limits": "limites_de_precoce, limite_de_precoce",
    "stock": "estoque, estoques",
    "harvested": "colhido, colheita_realizada",
    "shipped": "expedido, embarcado, embarques, expedição",
    "firm_harvest": "colheita_firme",
    "stock_limits": "limites_de_estoque",
    "settings": "configurações, parâmetros",
    "closing_values": "valores_finais, valores_de_fechamento",
    "fruit_loss": "perda_de_fruta, queda_de_fruta",
    "lot_yields": "rendimentos_dos_lotes, rendimento_do_lote",
    "previous_harvest": "colheita_anterior",
    "base_attributes": "atributos_das_bases",
    "specifications": "especificações",
    "blend_limits": "limites_de_mistura",
    "sites": "locais, unidades",
    "plants": "fábricas",
    "haulage": "frete_da_fruta, carreto",
    "lanes": "rotas",
    "lane_capacity": "capacidade_das_rotas",
    "transferred": "transferido, transferências",
    "site_stock_limits": "limites_de_estoque_por_local",
    "closed_days": "dias_parados, dias_fechados",
    "sailings": "navios, saídas_de_navios",
    "no_picking": "dias_sem_colheita, sem_colheita",
    "families": "famílias",
    "family_limits": "limites_das_famílias, limites_de_família",
    "purchases": "ofertas_de_compra, compras_de_suco, compras",
    "sales": "ofertas_de_venda, vendas_de_suco, vendas",
    "movements": "movimentações, movimentos",
}
_COLUMNS = {
    "period": "período, mês, semana",
    "start": "início, data_de_início, data_inicial",
    "end": "fim, término, data_de_fim, data_final",
    "boxes_per_day": "caixas_por_dia",
    "min_days": "dias_mín, dias_mínimos, mín_dias",
    "max_days": "dias_máx, dias_máximos, máx_dias",
    "product": "produto, material",
    "ratio_min": "ratio_mín, ratio_mínimo",
    "ratio_max": "ratio_máx, ratio_máximo",
    "ratio_target": "ratio_alvo, ratio_meta",
    "goal_weight": "peso_da_meta",
    "opening_backlog": "atraso_inicial, falta_inicial",
    "base": "base",
    "ratio": "ratio",
    "early": "precoce",
    "acidity_error": "erro_de_acidez",
    "ratio_from": "ratio_desde",
    "ratio_to": "ratio_até",
    "supplier": "fornecedor, produtor",
    "spot": "spot",
    "fruit": "fruta, variedade",
    "boxes": "caixas, cx",
    "available": "disponível",
    "date": "data",
    "brix": "brix",
    "acid": "acidez",
    "boxes_per_tonne": "caixas_por_tonelada, rendimento",
    "price": "preço",
    "tonnes": "toneladas, ton",
    "item": "item, produto, material",
    "holding": "estocagem, armazenagem, custo_de_estocagem",
    "shortage": "falta, custo_de_falta",
    "min_share": "fração_mín, fração_mínima, participação_mínima",
    "max_share": "fração_máx, fração_máxima, participação_máxima",
    "min_boxes": "caixas_mín, mín_caixas",
    "max_boxes": "caixas_máx, máx_caixas",
    "min_tonnes": "toneladas_mín, mín_toneladas",
    "max_tonnes": "toneladas_máx, máx_toneladas",
    "firm_tonnes": "toneladas_firmes",
    "name": "nome, parâmetro",
    "value": "valor",
    "share": "fração",
    "attribute": "atributo",
    "min": "mín, mínimo",
    "max": "máx, máximo",
    "site": "local",
    "blending": "mistura",
    "tank_tonnes": "toneladas_de_tanque, tancagem",
    "origin": "origem",
    "destination": "destino",
    "days": "dias",
    "arrives": "chegada",
    "family": "família",
    "kind": "tipo",
    "processed": "processado, processada",
    "finished": "encerrado, encerrada",
}
_SETTINGS = {
    "brix": "brix",
    "commitment": "compromisso",
    "cost_slack": "folga_de_custo",
    "goal_price": "preço_da_meta",
    "acidity_budget": "orçamento_de_acidez",
    "on_infeasible": "se_inviável",
    "time_limit": "tempo_limite, limite_de_tempo",
    "locale": "formato_regional",
    "language": "idioma",
    "currency": "moeda",
    "change_price": "preço_da_mudança",
    "frozen_days": "dias_congelados",
    "schedule_days": "dias_de_programação",
    "truck_boxes": "caixas_por_caminhão",
    "opening_stock": "estoque_inicial",
    "timing": "escala_de_tempo",
    "crew_trucks": "caminhões_por_turma",
}
_WORDS = {
    "each": "cada",
    "fail": "falhar",
    "relax": "relaxar",
    "none": "nenhum",
    "counted": "contado",
    "planned": "planejado",
    "periods": "períodos",
    "days": "dias",
    "concentrate": "concentrado",
    "bought": "comprado, compra",
    "sold": "vendido, venda",
    "in": "entrada",
    "out": "saída",
}
# The words that a column's cells may hold.
CELL_WORDS = {"family": ("concentrate",), "kind": ("bought", "sold", "in", "out")}
_SPELLINGS = {"table": _TABLES, "column": _COLUMNS, "setting": _SETTINGS, "word": _WORDS}
_UNITS = {"boxes": "caixas", "box": "caixa", "days": "dias", "money": "moeda", "share": "fração"}


def spellings(kind: str, name: str) -> list[str]:
    """The Portuguese names of a table, a column, a setting or a setting's word."""
    return _SPELLINGS[kind].get(name, name).split(", ")


def unit(english: str) -> str:
    return "/".join(_UNITS.get(part, part) for part in english.split("/"))


@cache
def _index(kind: str, names: tuple[str, ...]) -> dict[str, str]:
    portuguese = {bare(spelling): name for name in names for spelling in spellings(kind, name)}
    return portuguese | {bare(name): name for name in names}


def table_named(text: str) -> str | None:
    """The declared table that an English or Portuguese name means."""
    return _index("table", tuple(TABLES)).get(bare(text))


def column_named(text: str, table: Table) -> str | None:
    return _index("column", tuple(table.names)).get(bare(text))


def cell_word(column: str, text: str) -> str | None:
    """The English word that a cell of this column means, in any case and either language."""
    return _index("word", CELL_WORDS[column]).get(bare(text))


def setting_named(text: str) -> str | None:
    return _index("setting", tuple(Settings.model_fields)).get(bare(text))


def setting_words(name: str) -> list[str]:
    """The words that a setting may be, if it is a choice."""

    def words(annotation: Any) -> list[str]:
        if isinstance(annotation, str):
            return [annotation]
        return [word for part in get_args(annotation) for word in words(part)]

    return words(Settings.model_fields[name].annotation)


def word_named(text: str, setting: str) -> str | None:
    """One of the setting's words, or `none`."""
    return _index("word", (*setting_words(setting), "none")).get(bare(text))
