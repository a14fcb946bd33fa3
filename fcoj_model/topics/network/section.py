"""The network's part of a plan's page: sites, lanes, plants and tanks."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from fcoj_model.report.charts import BLUE, INK, ORANGE, Chart, Series, stacked
from fcoj_model.report.formats import percent
from fcoj_model.report.given import cover, days_left, given
from fcoj_model.report.network_map import NetworkMap
from fcoj_model.report.plan_charts import across, load_series, site_colours
from fcoj_model.warehouse.plan_folders import PlanFolder

_LANE = ["origin", "destination"]
_KINDS = {"product": ORANGE, "base": BLUE}
_LOW = 170  # pixels: the height of a chart that is one of many


@dataclass(frozen=True)
class Network:
    plan: PlanFolder

    @cached_property
    def sites(self) -> dict[str, dict[str, Any]]:
        """Plants first."""
        plan, days = self.plan, cover(self.plan)
        load = plan["plant_load"].assign(most=lambda rows: rows["boxes_per_day"] * rows["max_days"])
        load, tanks = load.groupby("site")[["boxes", "most"]].sum(), plan["tank_use"].groupby("site")
        tonnes = {"made": "production", "blended": "blend", "due": "demand"}
        sites = pd.DataFrame(
            {name: plan[table].groupby("site")["tonnes"].sum() for name, table in tonnes.items()}
            | {"short": plan.by_period(plan["stock"], "site", "shortage").max()},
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
        """Tonnes on each lane in use, the busiest first."""
        sums = self.plan["transfers"].groupby(_LANE)["tonnes"].sum()
        return sums.sort_values(ascending=False, kind="stable").to_dict()

    @cached_property
    def days(self) -> dict[tuple[str, str], str]:
        """On the way, for every lane. They may differ by item."""
        spans = self.plan["inputs/lanes"].groupby(_LANE)["days"].agg(["min", "max"])
        return {
            lane: (f"{low:g}–" if low < high else "") + f"{high:g} day{'' if high == 1 else 's'}"
            for lane, low, high in spans.itertuples()
        }

    @property
    def unused(self) -> list[str]:
        return [" → ".join(lane) for lane in self.days if lane not in self.flows]

    @property
    def under_way(self) -> float:
        return float(self.plan["arrivals"]["tonnes"].sum())

    @property
    def map(self) -> NetworkMap:
        return NetworkMap(list(self.sites), self.flows)

    def _panels(self, panels: list[tuple[str, str, list[Series]]]) -> list[Chart]:
        periods, wide = self.plan["periods"]["period"], across(len(panels))
        return [
            Chart(title, unit, periods, series, across=wide, height=_LOW) for title, unit, series in panels
        ]

    def plants(self) -> list[Chart]:
        plan, panels = self.plan, []
        for site, load in plan["plant_load"].groupby("site", sort=False):
            load = load.set_index("period").reindex(plan["periods"]["period"])
            series = load_series(plan, plan["harvest"][plan["harvest"]["site"] == site], load)
            panels.append((site, f"boxes, {percent(self.sites[site]['load'])} of capacity", series))
        return self._panels(panels)

    def tanks(self) -> list[Chart]:
        """Of each site that ever holds stock."""
        plan, periods, panels = self.plan, self.plan["periods"]["period"], []
        for name, site in self.sites.items():
            stock = plan.by_period(plan["stock"][plan["stock"]["site"] == name], "kind", "closing")
            if series := stacked(stock.filter(list(_KINDS)), _KINDS):
                if pd.notna(site["tank"]):
                    series.append(Series("Capacity", [site["tank"]] * len(periods), "limit", INK))
                panels.append((name, "t at the period's end", series))
        return self._panels(panels)

    def cover(self) -> Chart:
        """Of the sites that have customers."""
        days = cover(self.plan)
        series = [
            Series(name, days[name], "line", site["colour"])
            for name, site in self.sites.items()
            if site["due"]
        ]
        unit = "days of the site's mean outflow in stock, where there are customers"
        return Chart("Cover", unit, days.index, series, across=1, height=200)

    def shipments(self) -> list[Chart]:
        plan, periods = self.plan, self.plan["periods"].set_index("period")
        kinds = dict(zip(plan["stock"]["item"], plan["stock"]["kind"], strict=True))
        sent = plan["transfers"].assign(kind=plan["transfers"]["item"].map(kinds)).groupby(_LANE)
        share_left = days_left(plan) / ((periods["end"] - periods["start"]).dt.days + 1)
        limits, panels = dict(list(given(plan, "lane_capacity").groupby(_LANE))), []
        for lane in self.flows:
            tonnes = plan.by_period(sent.get_group(lane), "kind", "tonnes")
            series = stacked(tonnes.filter(list(_KINDS)), _KINDS)
            if lane in limits:
                most = limits[lane].set_index("period")["tonnes"].reindex(periods.index) * share_left
                series.append(Series("Capacity", most, "limit", INK))
            panels.append((" → ".join(lane), f"t leaving, {self.days[lane]}", series))
        return self._panels(panels)


def section(plan: PlanFolder) -> Network | None:
    return Network(plan) if plan.site_key else None
