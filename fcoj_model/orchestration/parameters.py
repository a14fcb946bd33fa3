"""The parameters that say which season a DAG reads, as of when, and what becomes of its plan."""

from airflow.sdk import Param

from fcoj_model.runtime import environment


def season_parameters() -> dict[str, Param]:
    return {
        "source": Param(
            environment.shown_source(),
            type="string",
            minLength=1,
            description="A season (folder or workbook), a folder of seasons, or a URL.",
        ),
        "season": Param(None, type=["null", "string"], description="Default: the one that holds the date."),
        "as_of": Param(
            None,
            type=["null", "string"],
            format="date",
            description="See nothing dated later. Default: the run's date.",
        ),
        "settings": Param({}, type=["object", "null"], description='Overrides, as {"commitment": "each"}.'),
    }


def plan_parameters() -> dict[str, Param]:
    return season_parameters() | {
        "trial": Param(False, type="boolean", description="Publish the plan, but never make it current."),
        "next_season": Param(
            True,
            type="boolean",
            description="Then plan the next season, if it is near and opens with this one's planned stock.",
        ),
    }
