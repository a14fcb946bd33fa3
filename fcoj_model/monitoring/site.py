"""The pages that Airflow's plugin and the desk serve. Links are relative, so they work under any base URL."""

import re
import threading
from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, datetime
from typing import Annotated, Any
from urllib.parse import urlencode

from fastapi import Depends, FastAPI, HTTPException, Request
from fastapi.responses import FileResponse, HTMLResponse, RedirectResponse, Response
from jinja2 import Environment, PackageLoader, StrictUndefined
from pyarrow import ArrowException

from fcoj_model.errors import FcojError, UsageError
from fcoj_model.language.messages import amount
from fcoj_model.language.reader import ENGLISH, Reader, languages
from fcoj_model.monitoring import data_docs, health, run_records
from fcoj_model.review.stamp import stamped
from fcoj_model.review.standing import among, standing_of
from fcoj_model.warehouse import history, picking_lists, views
from fcoj_model.warehouse.home import Home
from fcoj_model.warehouse.publishing import REPORT, WORKBOOK
from fcoj_model.warehouse.records import TASK_OF, Manifest, RunRecord
from fcoj_model.warehouse.runs import Run

MOST_RUNS = 30
FILES = {REPORT: "Report", WORKBOOK: "Workbook"}
LISTS = {
    "picking-list.csv": ("Picking list", picking_lists.by_period),
    "picking-list.daily.csv": ("Daily list", picking_lists.by_day),
}
_HEADERS = {"Cache-Control": "no-store", "X-Content-Type-Options": "nosniff"}
_OWN_PAGE = _HEADERS | {
    "Content-Security-Policy": "default-src 'none'; style-src 'unsafe-inline'; img-src data:"
}
# A report has no scripts. One that got into the file would not run, or reach Airflow's session.
_PUBLISHED = _HEADERS | {"Content-Security-Policy": "sandbox"}
_XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
_ONE_AT_A_TIME = threading.Lock()  # a page takes a second to make, and Airflow's API shares this process
_TEMPLATES = Environment(
    loader=PackageLoader(__package__), autoescape=True, undefined=StrictUndefined, trim_blocks=True
)
_TEMPLATES.filters["amount"] = amount


def _page(template: str, status_code: int = 200, **values: Any) -> Response:
    return HTMLResponse(_TEMPLATES.get_template(template).render(values), status_code, _OWN_PAGE)


def _files_of(home: Home, plan_id: str | None) -> dict[str, str]:
    if not plan_id or not re.fullmatch(r"[0-9a-f]{16}", plan_id):
        return {}
    folder = home.plans / plan_id
    return {name: label for name, label in FILES.items() if run_records.is_own_file(home, folder / name)}


def _lists_of(home: Home, plan_id: str) -> dict[str, str]:
    """Those that have something to pick."""
    with suppress(OSError, ArrowException):
        return {name: label for name, (label, read) in LISTS.items() if len(read(home.plans / plan_id))}
    return {}


def _manifest(home: Home, plan_id: str) -> Manifest:
    try:
        return history.manifest(home, plan_id)
    except (OSError, FcojError):
        raise FcojError(f"The folder of plan {plan_id} is damaged. Restore it from a backup.") from None


def _asked(home: Home, plan: Manifest, language: str | None, currency: str | None = None) -> Reader:
    try:
        return views.reader_of(home, plan, language, currency)
    except UsageError as wrong:
        raise HTTPException(400, str(wrong)) from None


def _query(who: Reader) -> str:
    return "?" + urlencode({"language": who.language, "currency": who.currency or "none"})


def _plan_page(home: Home, plan: Manifest, who: Reader, name: str, is_stored: bool) -> Response:
    """With the plan's standing today. In memory, since the API server may not be allowed to write to HOME."""
    page: str | None
    if is_stored:
        page = (home.plans / plan.plan_id / name).read_bytes().decode(errors="replace")
    else:
        from fcoj_model.review import views as shown  # and the solver, which stored files do not need

        with _ONE_AT_A_TIME:
            if name == REPORT:
                page = shown.report(home, plan, who, _query(who), may_solve=False)
            else:
                page = shown.orders(home, plan, who).get(name)
    if page is None:
        raise HTTPException(404, "No plan has such a file.")
    standing, up = standing_of(home, plan.plan_id), "../" * (1 + name.count("/"))
    current = standing.current and f"{up}{standing.current}/{REPORT}{'' if is_stored else _query(who)}"
    return HTMLResponse(stamped(page, standing, who, current), headers=_PUBLISHED)


def _workbook(home: Home, plan: Manifest, who: Reader) -> Response:
    """That of a plan that is not in use says so in its name and on its first sheet, since it may be passed on."""
    standing, is_own = standing_of(home, plan.plan_id), who == plan.settings.reader
    in_use = standing.state == "current"
    name = f"plan-{plan.plan_id}{'' if is_own else f'.{who.language}'}{'' if in_use else f'.{standing.state}'}.xlsx"
    if is_own and in_use:
        return FileResponse(home.plans / plan.plan_id / WORKBOOK, headers=_PUBLISHED, filename=name)
    from fcoj_model.review import views as shown

    with _ONE_AT_A_TIME:
        content = shown.workbook(home, plan, who, None if in_use else standing.warning)
    saved_as = {"Content-Disposition": f'attachment; filename="{name}"'}
    return Response(content, media_type=_XLSX, headers=_PUBLISHED | saved_as)


def _picking_list(home: Home, plan_id: str, name: str, language: str | None) -> Response:
    """Made from the plan's folder, so that it cannot be another plan's. A link that was kept stops working."""
    rows = history.published(home)
    plan = next((row for row in rows if row["plan_id"] == plan_id), None)
    if plan and not plan["is_current"]:
        raise HTTPException(404, f"Only a current plan has picking lists. {among(rows, plan).sentence}")
    if not plan or name not in _lists_of(home, plan_id):
        raise HTTPException(404, "No current plan has such a picking list. The overview links to today's.")
    language = _asked(home, _manifest(home, plan_id), language).language if language else ENGLISH
    text = picking_lists.as_csv(LISTS[name][1](home.plans / plan_id), plan, language)
    saved_as = {"Content-Disposition": f'attachment; filename="{plan_id}-{name}"'}
    return Response(text, media_type="text/csv", headers=_PUBLISHED | saved_as)


def _record(home: Home, run_id: str) -> RunRecord:
    named = re.fullmatch(r"[0-9]{8}T[0-9]{6}-[0-9a-f]{8}", run_id)
    if not named or not (record := run_records.record_of(home, run_id, datetime.now(UTC))):
        raise HTTPException(
            404, "There is no such run. Check that the API server has the workers' FCOJ_HOME."
        )
    return record


def _served_home(request: Request) -> Home:
    return request.app.state.home or Home.at()


Served = Annotated[Home, Depends(_served_home)]


def overview(home: Served) -> Response:
    return _page(
        "overview.html",
        health=health.check(home),
        most_runs=MOST_RUNS,
        languages=languages(),
        steps=list(dict.fromkeys(TASK_OF.values())),
        lists_of=lambda plan_id: _lists_of(home, plan_id),
        files_of=lambda plan_id: _files_of(home, plan_id),
    )


def published_file(
    home: Served, plan_id: str, name: str, language: str | None = None, currency: str | None = None
) -> Response:
    if name in LISTS:
        return _picking_list(home, plan_id, name, language)
    if name not in _files_of(home, plan_id):
        raise HTTPException(404, "No plan has such a file.")
    plan = _manifest(home, plan_id)
    who = _asked(home, plan, language, currency)
    if name == WORKBOOK:
        return _workbook(home, plan, who)
    # The stored page will not do if its links to the orders would lead to another language than was asked for.
    return _plan_page(home, plan, who, name, who == plan.settings.reader == views.reader_of(home, plan))


def supplier_orders(
    home: Served, plan_id: str, name: str, language: str | None = None, currency: str | None = None
) -> Response:
    path = home.plans / plan_id / "orders" / name
    named = _files_of(home, plan_id) and re.fullmatch(r"[a-z0-9-]+\.html", name)
    if not named or not run_records.is_own_file(home, path):
        raise HTTPException(404, "No plan has such a file.")
    plan = _manifest(home, plan_id)
    who = _asked(home, plan, language, currency)
    return _plan_page(home, plan, who, f"orders/{name}", who == plan.settings.reader)


def validation(home: Served, run_id: str) -> Response:
    return _page("validation.html", run=_record(home, run_id), suites=data_docs.suites(Run(home, run_id)))


def report(home: Served, run_id: str) -> Response:
    if REPORT not in _files_of(home, plan_id := _record(home, run_id).plan_id):
        raise HTTPException(404, "This run has published no plan, so it has no report.")
    return RedirectResponse(f"../../plans/{plan_id}/{REPORT}")


def _refusal(_: Request, cause: Exception) -> Response:
    if not isinstance(cause, HTTPException):
        return _page("refusal.html", 500, message=str(cause))
    advice = {
        401: "Log in to Airflow, then load this page again.",
        403: "This needs the right to read fcoj_plan.",
    }
    return _page("refusal.html", cause.status_code, message=advice.get(cause.status_code, cause.detail))


def create(guard: Callable[..., object], home: Home | None = None) -> FastAPI:
    """`guard` is the dependency that admits or refuses every request. Without a `home`, it serves FCOJ_HOME."""
    app = FastAPI(openapi_url=None, dependencies=[Depends(guard)])
    app.state.home = home
    app.get("/")(overview)
    app.get("/plans/{plan_id}/{name}")(published_file)
    app.get("/plans/{plan_id}/orders/{name}")(supplier_orders)
    app.get("/runs/{run_id}/validation")(validation)
    app.get("/runs/{run_id}/report")(report)
    for kind in (HTTPException, FcojError, OSError):
        app.add_exception_handler(kind, _refusal)
    return app
