"""The parameters that say which season a DAG reads, and as of when."""

from airflow.sdk import Param

from fcoj_model import environment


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
