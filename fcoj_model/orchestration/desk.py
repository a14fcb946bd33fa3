"""The desk inside Airflow's API server: its login says who is there, and each job is a run of `fcoj_desk`."""

from typing import Annotated, Any

import anyio.from_thread
import httpx
from airflow.api_fastapi.auth.managers.models.resource_details import DagAccessEntity
from airflow.api_fastapi.core_api.security import get_user, requires_access_dag
from airflow.configuration import conf
from fastapi import Depends, FastAPI, HTTPException, Request

from fcoj_model.desk import app
from fcoj_model.desk.access import Visitor
from fcoj_model.errors import FcojError
from fcoj_model.language.messages import say
from fcoj_model.orchestration.links import PREFIX
from fcoj_model.runtime.environment import DESK_DAG, PLAN_DAG


def _visitor(request: Request, user: Annotated[Any, Depends(get_user)]) -> Visitor:
    """Airflow itself leaves a plugin's routes open to anyone."""
    requires_access_dag("GET", param_dag_id=PLAN_DAG)(request, user)
    try:
        for dag_id in (PLAN_DAG, DESK_DAG):
            requires_access_dag("POST", DagAccessEntity.RUN, dag_id)(request, user)
        may_change = True
    except HTTPException:
        may_change = False
    return Visitor.of(user.get_name(), may_change, conf.get_mandatory_value("api", "secret_key"))


def application(airflow: Any) -> FastAPI:
    """`airflow` is the API server's own application, whose REST API is called in this process, as the visitor."""

    async def trigger(request: Request, job_id: str) -> httpx.Response:
        login = {
            name: request.headers[name] for name in ("authorization", "cookie") if name in request.headers
        }
        below = request.scope["root_path"].removesuffix(f"/{PREFIX}")
        transport = httpx.ASGITransport(airflow, raise_app_exceptions=False)
        async with httpx.AsyncClient(transport=transport, headers=login, trust_env=False) as client:
            run = {"logical_date": None, "dag_run_id": f"desk__{job_id}", "conf": {"job": job_id}}
            address = request.url.replace(path=f"{below}/api/v2/dags/{DESK_DAG}/dagRuns", query="")
            return await client.post(str(address), json=run)

    def start(request: Request, job_id: str) -> None:
        answer = anyio.from_thread.run(trigger, request, job_id)
        if not answer.is_success:
            told = say("Airflow did not start a run of fcoj_desk: {cause}", cause=answer.text[:300])
            raise FcojError(told)

    return app.create(_visitor, start)
