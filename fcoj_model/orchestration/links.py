"""Addresses in the Airflow UI, and the buttons on a task that lead to its validation results and report."""

from typing import Any

from airflow.sdk import BaseOperatorLink
from airflow.sdk.configuration import conf

PREFIX = "fcoj"  # of the plugin's routes, and of its page in the UI


def ui_url(path: str) -> str:
    return f"{(conf.get('api', 'base_url', fallback=None) or '').rstrip('/')}/{path}"


def plan_url(plan_id: str | None) -> str:
    """Of its report, or with no plan of the overview."""
    return ui_url(f"{PREFIX}/plans/{plan_id}/report.html" if plan_id else f"plugin/{PREFIX}")


class _RunLink(BaseOperatorLink):
    page: str

    def get_link(self, operator: Any, *, ti_key: Any) -> str:
        from airflow.sdk.execution_time.xcom import XCom

        run_key = XCom.get_one(key="return_value", dag_id=ti_key.dag_id, run_id=ti_key.run_id, task_id="pull")
        return ui_url(f"{PREFIX}/runs/{run_key}/{self.page}")


class ValidationLink(_RunLink):
    name = "Validation results"
    page = "validation"


class ReportLink(_RunLink):
    name = "Report"
    page = "report"


def linked(call: Any, *links: BaseOperatorLink) -> Any:
    """A called task, with these buttons. A plugin could only give them to every Python task of every DAG."""
    call.operator.operator_extra_links = links
    return call
