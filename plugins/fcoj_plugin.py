"""The page FCOJ plans and the planner's desk in the Airflow UI, for those who may read the DAG `fcoj_plan`."""

from base64 import b64encode
from typing import Any

from airflow.plugins_manager import AirflowPlugin

from fcoj_model.orchestration.links import PREFIX, ui_url

ORANGE = (
    b'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 24 24"><circle cx="12" cy="14" r="9" fill="#f28c18"/>'
    b'<path d="M12 6c0-4 3-5.5 7-5 0 3.5-3 5.5-7 5z" fill="#3f9b46"/></svg>'
)


class Site:
    """Built at the first request: every Airflow process imports this file, and only the API server serves it."""

    app: Any = None

    async def __call__(self, scope: Any, receive: Any, send: Any) -> None:
        if self.app is None:
            from fcoj_model.orchestration.desk import application

            self.app = application(airflow=scope["app"])
        await self.app(scope, receive, send)


class FcojPlugin(AirflowPlugin):
    name = "fcoj"
    fastapi_apps = [{"name": "FCOJ plans", "app": Site(), "url_prefix": f"/{PREFIX}"}]  # noqa: RUF012
    external_views = [  # noqa: RUF012
        {
            "name": "FCOJ plans",
            "destination": "nav",
            "url_route": PREFIX,
            "href": ui_url(f"{PREFIX}/"),
            "icon": f"data:image/svg+xml;base64,{b64encode(ORANGE).decode()}",
        }
    ]
