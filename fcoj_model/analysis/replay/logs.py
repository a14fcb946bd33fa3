"""What the logs say was done, as values of hindsight's own program. What they leave open is done the cheapest way."""

from dataclasses import replace

import numpy as np
import pandas as pd

from fcoj_model.analysis.replay.aims import Aim, aimed
from fcoj_model.analysis.replay.company import EVEN_FLOWS, EVEN_RUNNING
from fcoj_model.analysis.replay.trees import sold_fresh
from fcoj_model.language.messages import say, to_say
from fcoj_model.model.extending import with_slack
from fcoj_model.model.highs import minimise, optimal_face
from fcoj_model.schema.flows import Flow
from fcoj_model.schema.periods import period_of
from fcoj_model.schema.program import Program, Solved
from fcoj_model.schema.season import Season
from fcoj_model.schema.tables import LOT, PICK, Tables
from fcoj_model.topics import LIMITS
from fcoj_model.topics.market.limits import GAINS, LOSSES
from fcoj_model.topics.network.limits import TRANSFERS

_LONGEST_SILENCE = pd.Timedelta(days=31)
_IN_ANOTHER_PERIOD = to_say(
    "{size} logged boxes count in the nearest period in which their lot is available."
)
_NEVER_AVAILABLE = to_say("{size} logged boxes are left out, since their lots are never available.")
_AT_ANOTHER_PLANT = to_say(
    "{size} logged boxes count at another plant, since by the season's tables they could not go to their own."
)
_ON_ANOTHER_DAY = to_say(
    "{size} t of logged voyages count on the nearest day on which the season has a ship for them."
)
_DIFFER = to_say("The {flow} differ from their log by {size} t in all, to fit the season.")
_LATE = to_say(
    "Up to {size} t of the logged shipments count as late: by the season's yields and lanes the juice was not there."
)


def why_unusable(season: Season, logs: Tables) -> str | None:
    if not len(logs.get("harvested", ())):
        return say("The season has no log of what was harvested, so what was done is not shown.")
    due = season.demand[season.demand["tonnes"] > 0].merge(season.periods[["period", "start"]])
    if len(logs.get("shipped", ())):
        last = max(log["date"].max() for log in logs.values() if len(log))
        if last + _LONGEST_SILENCE < due["start"].max():
            return say(
                "The logs end on {day}, long before the season, so what was done is not shown.", day=last
            )
    return None


def _picks(season: Season, log: pd.DataFrame) -> pd.DataFrame:
    """Each row in the nearest period in which its lot is available. It is `moved` if that is not its own."""
    ripe = season.availability[PICK].drop_duplicates().merge(season.periods[["period", "start", "end"]])
    options = log.reset_index(drop=True).reset_index(names="entry").merge(ripe, on=LOT)
    off = np.maximum(options["start"] - options["date"], options["date"] - options["end"])
    nearest = options.assign(off=off).sort_values(["off", "start", "boxes"]).drop_duplicates("entry")
    nearest["moved"] = nearest["off"] > pd.Timedelta(0)
    return nearest.reindex(columns=[*PICK, "site", "boxes", "moved"])


def _placed(season: Season, log: pd.DataFrame) -> pd.DataFrame:
    """Up to the season's end, with a period and a site. Its order follows from its content, and so do its sums."""
    log = log[log["date"] <= season.periods["end"].max()]
    log = log.assign(period=period_of(season.periods, log["date"]), site=log.get("site", ""))
    return log.sort_values("tonnes")


def _on_the_seasons_days(season: Season, log: pd.DataFrame) -> pd.DataFrame:
    """Each transfer with the day on which it `leaves` in the program. A voyage takes its lane's nearest ship."""
    log = log.reset_index(drop=True).reset_index(names="entry")
    moves = season.transfers[[*TRANSFERS.keys, "period", "dated", "leaves"]]
    options = log.merge(moves, on=list(TRANSFERS.keys), suffixes=("", "_of_move"))
    options = options[options["dated"] | (options["period"] == options["period_of_move"])]
    options = options.assign(off=(options["leaves"] - options["date"]).abs()).sort_values(["off", "leaves"])
    nearest = options.drop_duplicates("entry").set_index("entry").reindex(log["entry"])
    return log.assign(
        leaves=nearest["leaves"].fillna(log["date"]),
        moved=nearest["dated"].eq(True) & (nearest["off"] > pd.Timedelta(0)),
    )


def _as_concentrate(season: Season, tonnes: pd.Series) -> pd.Series:
    """`item` is a level of the index."""
    return tonnes * season.as_concentrate.reindex(tonnes.index.get_level_values("item")).to_numpy()


def _left_out(season: Season, logs: Tables) -> list[str]:
    """Sentences about what the logs hold and no plan decides."""

    def total(flow: Flow) -> float:
        rows = _placed(season, flow.own_rows(logs["movements"]))
        return _as_concentrate(season, rows.set_index("item")["tonnes"]).sum()

    found: list[str] = []
    if (fresh := logs["harvested"][sold_fresh]["boxes"].sum()) >= 1:
        found.append(
            say(
                "{boxes} logged boxes were sold fresh or dumped. They leave their lots under every policy, "
                "make no juice, and neither cost nor earn anything.",
                boxes=fresh,
            )
        )
    if len(logs.get("movements", ())) and total(GAINS) + total(LOSSES) > 0:
        found.append(
            say(
                "Loans, write-offs and downgrades brought {gained} t in and took {lost} t "
                "out. No plan decides them, so every policy leaves them out, the logs too.",
                gained=total(GAINS),
                lost=total(LOSSES),
            )
        )
    return found


def _owed(season: Season, log: pd.DataFrame) -> pd.Series:
    """All that was due by each period's end, less all that was shipped."""
    keys, log = ["product", "site", "period"], _placed(season, log)
    rows = season.demand.merge(log.groupby(keys, as_index=False).agg(sent=("tonnes", "sum")), how="left")
    rows = rows.rename(columns={"product": "item"}).merge(season.opening, how="left")
    behind = (rows["tonnes"] - rows["sent"].fillna(0.0)).groupby([rows["item"], rows["site"]]).cumsum()
    owed = rows.assign(owed=(behind + rows["backlog"]).clip(lower=0))
    return owed.set_index(["item", "site", "period"])["owed"]


def _elastic(program: Program) -> Program:
    """What was done was done, so every limit on boxes or tonnes may give. The cost is how far they do."""
    giving = [limit for limit in LIMITS if (limit.unit and limit.cell) or limit in EVEN_RUNNING]
    rows = np.concatenate([program.rows[limit.name].at for limit in giving])
    return with_slack(program, rows, np.ones(len(rows)))


def as_logged(season: Season, program: Program, logs: Tables) -> tuple[np.ndarray, list[str]]:
    """The values, and a sentence for each way in which they had to depart from the logs."""
    processed = logs["harvested"][~sold_fresh(logs["harvested"])]
    of, picks, moved_ships = program.columns, _picks(season, processed), 0.0
    aims = {"harvest": Aim(of["harvest"], picks.groupby(PICK)["boxes"].sum(), 100.0, None)}
    if len(at_plants := picks.groupby([*PICK, "site"])["boxes"].sum()):
        aims["plants"] = Aim(of["harvest"], at_plants, 50.0, 0.0)
    if len(logs.get("shipped", ())):
        of_products = of["shortage"].index["item"].isin(season.products["product"]).to_numpy()
        owing = replace(
            of["shortage"], index=of["shortage"].index[of_products], at=of["shortage"].at[of_products]
        )
        aims["shortage"] = Aim(owing, _owed(season, logs["shipped"]), 1.0, 1.0)
    for name, flow in EVEN_FLOWS.items():
        if len(log := logs.get(str(flow.log), pd.DataFrame())):
            log = _placed(season, flow.own_rows(log))
            when = "leaves" if flow is TRANSFERS and season.settings.by_day else "period"
            if when == "leaves":
                log = _on_the_seasons_days(season, log)
                moved_ships = _as_concentrate(season, log[log["moved"]].set_index("item")["tonnes"]).sum()
            aims[name] = Aim(of[name], log.groupby([*flow.keys, when])["tonnes"].sum(), 0.1, 0.1)
    elastic = _elastic(program)
    tied = aimed(elastic, list(aims.values()))
    best = minimise(tied, tied.cost, season.settings.time_limit)
    for objective in (elastic.cost, program.cost):
        tied = optimal_face(tied, best)
        padded = np.pad(objective, (0, len(tied.upper) - len(objective)))
        best = minimise(tied, padded, season.settings.time_limit)
    x = best.x[: len(program.upper)]

    def off(name: str) -> pd.Series:
        if name not in aims:
            return pd.Series(dtype=float)
        wanted, done = aims[name].wanted, Solved(program, x).table(name, "done")
        done = done[~done["item"].isin(season.bases["base"])] if name == "shortage" else done
        gap = done.groupby(wanted.index.names)["done"].sum().sub(wanted, fill_value=0.0).abs()
        return _as_concentrate(season, gap)

    picked = Solved(program, x).table("harvest", "boxes").groupby([*PICK, "site"])["boxes"].sum()
    elsewhere = sum(max(boxes - picked.get(pick, 0.0), 0.0) for pick, boxes in at_plants.items())
    departures = {
        _IN_ANOTHER_PERIOD: picks["boxes"][picks["moved"]].sum(),
        _NEVER_AVAILABLE: processed["boxes"].sum() - picked.sum(),
        _AT_ANOTHER_PLANT: elsewhere,
        _ON_ANOTHER_DAY: moved_ships,
        _LATE: off("shortage").groupby(level="period").sum().max() if "shortage" in aims else 0.0,
    }
    said: list[str] = [say(words, size=size) for words, size in departures.items() if size >= 1]
    for name, flow in EVEN_FLOWS.items():
        if (size := off(name).sum()) >= 1:
            said.append(say(_DIFFER, flow=say(flow.name), size=size))
    return x, said + _left_out(season, logs)
