"""The network's part of a plan's page: sites, lanes, plants and tanks."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from fcoj_model.language.messages import say, say_count, to_say
from fcoj_model.report.charts import BLUE, INK, ORANGE, Chart, Series, stacked
from fcoj_model.report.day_chart import DayChart
from fcoj_model.report.families import converted, of_family, total, with_family
from fcoj_model.report.given import cover, days_left
from fcoj_model.report.network_map import NetworkMap
from fcoj_model.report.plan_charts import LOW, across, load_series, site_colours
from fcoj_model.report.ships import LANE, terminals, voyages
from fcoj_model.schema.tables import CONCENTRATE
from fcoj_model.warehouse.plan_folders import PlanFolder

_KINDS = {to_say("product"): ORANGE, to_say("base"): BLUE}


def _on(lane: tuple[str, str], moves: pd.DataFrame) -> pd.DataFrame:
    return moves[(moves["origin"] == lane[0]) & (moves["destination"] == lane[1])]


@dataclass(frozen=True)
class Network:
    plan: PlanFolder
    title = say("Network")

    @cached_property
    def sites(self) -> dict[str, dict[str, Any]]:
        """Plants first. Tonnes are as concentrate, and the tanks are those for concentrate."""
        plan, days = self.plan, cover(self.plan)
        load = plan["plant_load"].assign(most=lambda rows: rows["boxes_per_day"] * rows["max_days"])
        load, tanks = load.groupby("site")[["boxes", "most"]].sum(), plan["tank_use"].groupby("site")
        tonnes = {"made": "production", "blended": "blend", "due": "demand"}
        sites = pd.DataFrame(
            {
                name: converted(plan, plan[table], "tonnes").groupby("site")["tonnes"].sum()
                for name, table in tonnes.items()
            }
            | {"short": plan.by_period(converted(plan, plan["stock"], "shortage"), "site", "shortage").max()},
            index=list(site_colours(plan)),
        ).fillna(0.0)
        return sites.assign(
            colour=pd.Series(site_colours(plan)),
            is_plant=sites.index.isin(load.index),
            blends=plan["inputs/sites"].set_index("site")["blending"] == 1,
            load=load["boxes"] / load["most"],
            peak=tanks["tonnes"].max(),
            tank=tanks["tank_tonnes"].max(),
            mean_cover=days.mean(),
            least_cover=days.min(),
        ).to_dict("index")

    @cached_property
    def flows(self) -> dict[tuple[str, str], float]:
        """Tonnes as concentrate on each lane in use, the busiest first."""
        sums = converted(self.plan, self.plan["transfers"], "tonnes").groupby(LANE)["tonnes"].sum()
        return sums.sort_values(ascending=False, kind="stable").to_dict()

    @cached_property
    def days(self) -> dict[tuple[str, str], str]:
        """On the way, for every lane. They may differ by item."""
        spans = self.plan["inputs/lanes"].groupby(LANE)["days"].agg(["min", "max"])
        return {
            lane: say("{low}–{high} days", low=low, high=high)
            if low < high
            else say_count("{count} day", "{count} days", high)
            for lane, low, high in spans.itertuples()
        }

    @property
    def unused(self) -> list[str]:
        return [" → ".join(lane) for lane in self.days if lane not in self.flows]

    @property
    def under_way(self) -> float:
        return total(self.plan, self.plan["arrivals"])

    @property
    def map(self) -> NetworkMap:
        return NetworkMap(list(self.sites), self.flows)

    def _panels(self, panels: Sequence[tuple[str, str, list[Series]]]) -> list[Chart]:
        periods, wide = self.plan["periods"]["period"], across(len(panels))
        charts = [
            Chart(title, unit, periods, series, across=wide, height=LOW) for title, unit, series in panels
        ]
        return [chart for chart in charts if chart.series]

    def plants(self) -> list[Chart]:
        plan, panels = self.plan, []
        for site, load in plan["plant_load"].groupby("site", sort=False):
            load = load.set_index("period").reindex(plan["periods"]["period"])
            series = load_series(plan, plan["harvest"][plan["harvest"]["site"] == site], load)
            unit = say("boxes, {share:percent} of capacity", share=self.sites[site]["load"])
            panels.append((site, unit, series))
        return self._panels(panels)

    def tanks(self) -> list[Chart]:
        """Of each site that ever holds concentrate. Other families have tanks of their own."""
        plan, periods, panels = self.plan, self.plan["periods"]["period"], []
        held = with_family(plan, plan["stock"]).loc[lambda rows: rows["family"] == CONCENTRATE]
        for name, site in self.sites.items():
            stock = plan.by_period(held[held["site"] == name], "kind", "closing")
            if series := stacked(stock.filter(list(_KINDS)), _KINDS, say):
                if pd.notna(site["tank"]):
                    series.append(Series(say("Capacity"), [site["tank"]] * len(periods), "limit", INK))
                panels.append((of_family(plan, name, CONCENTRATE), say("t at the period's end"), series))
        return self._panels(panels)

    def cover(self) -> Chart:
        """Of the sites that have customers."""
        days = cover(self.plan)
        series = [
            Series(name, days[name], "line", site["colour"])
            for name, site in self.sites.items()
            if site["due"]
        ]
        unit = say("days of the site's mean outflow in stock, where there are customers")
        return Chart(say("Cover"), unit, days.index, series, across=1, height=200)

    def _tank(self, site: str, family: str) -> pd.Series:
        """What it holds on each day. Concentrate may have two limits."""
        plan = self.plan
        limits = pd.concat([plan["tank_use"].assign(family=CONCENTRATE), plan["family_use"]])
        limits = limits[(limits["site"] == site) & (limits["family"] == family)]
        days = days_left(plan)
        most = limits.groupby("period")["tank_tonnes"].min().reindex(days.index).repeat(days)
        return most.set_axis(pd.date_range(plan.manifest.plan_from, periods=len(most)))

    def by_day(self) -> list[Chart]:
        """Each family at each site where its cargo comes or goes."""
        found = sorted(terminals(self.plan), key=lambda each: list(self.sites).index(each.site))
        return [
            DayChart(
                of_family(self.plan, each.site, each.family),
                each,
                self._tank(each.site, each.family),
                across=min(len(found), 2),
                height=LOW,
            )
            for each in found
        ]

    def ships(self) -> list[dict[str, Any]]:
        """Each sailing that the plan loads. Its cargo is of one family."""
        keys = ["date", *LANE, "family"]
        sailings = self.plan["inputs/sailings"].fillna({"family": CONCENTRATE})
        holds = sailings.set_index(keys)["tonnes"].to_dict()
        return [
            dict(zip(keys, ship, strict=True))
            | {"arrives": rows["arrival_date"].max(), "tonnes": rows["tonnes"].sum(), "hold": holds.get(ship)}
            | {"cargo": dict(zip(rows["item"], rows["tonnes"], strict=True))}
            for ship, rows in voyages(self.plan).groupby(keys)
        ]

    def _capacity(self, lane: tuple[str, str]) -> pd.Series:
        """By period, from plan_from on. NaN where the lane has no limit."""
        limits = self.plan.shipping["lane_capacity"]
        return _on(lane, limits).set_index("period")["tonnes"].reindex(self.plan["periods"]["period"])

    def shipments(self) -> list[Chart]:
        """Each family apart, since a lane's capacity counts only concentrate."""
        plan, panels = self.plan, []
        kinds = dict(zip(plan["stock"]["item"], plan["stock"]["kind"], strict=True))
        sent = with_family(plan, plan["transfers"].assign(kind=plan["transfers"]["item"].map(kinds)))
        has_limits = len(plan["inputs/lane_capacity"]) > 0
        for lane in self.flows:
            for family, rows in _on(lane, sent).groupby("family"):
                series = stacked(plan.by_period(rows, "kind", "tonnes").filter(list(_KINDS)), _KINDS, say)
                if has_limits and family == CONCENTRATE and (most := self._capacity(lane)).notna().any():
                    series.append(Series(say("Capacity"), most, "limit", INK))
                title = of_family(plan, " → ".join(lane), family)
                panels.append((title, say("t leaving, {days}", days=self.days[lane]), series))
        return self._panels(panels)


def section(plan: PlanFolder) -> Network | None:
    return Network(plan) if plan.site_key else None
