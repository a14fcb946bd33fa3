"""The families' part of a plan's page: each one's tonnes, and its own line and tanks."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from fcoj_model.language.messages import at_site, say
from fcoj_model.report.charts import INK, ORANGE, Chart, Series
from fcoj_model.report.families import converted, with_family
from fcoj_model.report.plan_charts import LOW, across
from fcoj_model.schema.noise import DUST
from fcoj_model.schema.tables import CONCENTRATE, family_name
from fcoj_model.warehouse.plan_folders import PlanFolder


@dataclass(frozen=True)
class Families:
    plan: PlanFolder
    title = say("Families")

    @property
    def totals(self) -> dict[str, dict[str, Any]]:
        """Over the whole plan, in tonnes as stored but for `as_concentrate`, which is of what is made."""
        plan = self.plan
        tables = {
            "made": plan["production"],
            "as_concentrate": converted(plan, plan["production"], "tonnes"),
            "due": plan["demand"],
        }
        sums = {
            name: with_family(plan, rows).groupby("family")["tonnes"].sum() for name, rows in tables.items()
        }
        sums["boxes"] = plan["family_use"].groupby("family")["boxes"].sum()
        totals = pd.DataFrame(sums).fillna(0.0)
        brix = plan["inputs/families"].set_index("family")["brix"].reindex(totals.index)
        totals = totals.assign(brix=brix.fillna(plan.manifest.settings.brix))
        return {family_name(name): row for name, row in totals.to_dict("index").items()}

    def _panels(self, value: str, limit: str, unit: str) -> list[Chart]:
        """Wherever it is in use. Concentrate has the other sections, unless it has a limit here."""
        periods, panels = self.plan["periods"]["period"], {}
        for (family, site), rows in self.plan["family_use"].fillna({"site": ""}).groupby(["family", "site"]):
            rows = rows.set_index("period").reindex(periods)
            limited = rows[limit].notna().any()
            if rows[value].max() > DUST and (limited or family != CONCENTRATE):
                capacity = [Series(say("Capacity"), rows[limit], "limit", INK)] if limited else []
                panels[at_site(family_name(family), site)] = [
                    Series(say("Planned"), rows[value], "bar", ORANGE),
                    *capacity,
                ]
        return [
            Chart(title, unit, periods, series, across=across(len(panels)), height=LOW)
            for title, series in panels.items()
        ]

    def lines(self) -> list[Chart]:
        return self._panels("boxes", "max_boxes", say("boxes made into it"))

    def tanks(self) -> list[Chart]:
        return self._panels("tonnes", "tank_tonnes", say("t at the period's end"))


def section(plan: PlanFolder) -> Families | None:
    return Families(plan) if len(plan["family_use"]) else None
