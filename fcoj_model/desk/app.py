"""The desk's routes, beside the pages of plans. Nothing is solved here: what needs a solve becomes a job."""

import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Annotated, Any
from urllib.parse import urlencode

from fastapi import Depends, FastAPI, Request
from fastapi.responses import RedirectResponse, Response
from pyarrow import ArrowException

from fcoj_model.desk import entries, jobs, pages
from fcoj_model.desk.access import Refusal, Visitor, admit_change
from fcoj_model.desk.choices import Choices, choices_of
from fcoj_model.desk.fields import Filled
from fcoj_model.desk.jobs import Order
from fcoj_model.desk.pages import View
from fcoj_model.errors import FcojError
from fcoj_model.findings import errors_in
from fcoj_model.language.messages import at_site, say, worded
from fcoj_model.language.reader import Reader, languages, writing_for
from fcoj_model.monitoring import site
from fcoj_model.operations.adopting import adoptable
from fcoj_model.overriding import store
from fcoj_model.review import approval
from fcoj_model.warehouse import catalog, history, views
from fcoj_model.warehouse.history import season_key
from fcoj_model.warehouse.home import Home

Form = Mapping[str, str]
# Has the job of that id done, elsewhere. Raises FcojError if it cannot.
Start = Callable[[Request, str], object]
_LANGUAGE_COOKIE = "fcoj_language"
_KEPT_WAITING = 1.5  # seconds
_MOST_ENTRIES = 20
_LONGEST_REASON = 1000


@dataclass(frozen=True)
class Call:
    """One request, with its visitor admitted."""

    request: Request
    home: Home
    visitor: Visitor
    form: Form  # of a POST, else the query
    start: Start

    def view(self, season: str | None = None) -> View:
        """Of the season that is named, else of the one that `current` means."""
        rows = [row for row in history.published(self.home) if row["scenario"] is None]
        named = season_key(season or self.form.get("season", ""))
        own = [row for row in rows if season_key(row["season"]) == named] or rows
        return View(self.home, self.visitor, rows, max(own, key=history.recency)["season"] if own else None)

    def reason(self) -> str:
        if not 0 < len(why := self.form.get("why", "").strip()) <= _LONGEST_REASON:
            raise Refusal(
                422, say("Go back and give a reason, in at most {count} characters.", count=_LONGEST_REASON)
            )
        return why

    def begun(self, order: Order) -> Response:
        job, is_new = jobs.create(self.home, order, self.visitor.name, self.form.get("form_id", ""))
        try:
            if is_new:
                self.start(self.request, job.job_id)
        except FcojError as failure:
            job.state, job.failure = "failed", [worded(finding.text) for finding in failure.findings]
            jobs.save(self.home, job)
        return RedirectResponse(job.job_id, 303)


def _language(request: Request) -> str | None:
    asked = request.query_params.get("language") or request.cookies.get(_LANGUAGE_COOKIE)
    return asked if asked in languages() else None


@contextmanager
def _writing_for(call: Call, view: View) -> Iterator[None]:
    """In the visitor's language, else the plan's, and with the plan's currency."""
    language, own = _language(call.request), [row for row in view.rows if row["season"] == view.season]
    who = Reader(language) if language else Reader()
    if own:
        newest = max(own, key=lambda row: (row["is_current"], row["sequence"]))
        who = views.reader_of(call.home, history.manifest(call.home, newest["plan_id"]), language)
    with writing_for(who):
        yield


def _from_the_current_plan(view: View) -> tuple[str, Choices]:
    if not (plan := view.current):
        raise Refusal(
            409, say("The season has no current plan to start from. Plan it, or approve the plan that waits.")
        )
    return plan.manifest.plan_id, choices_of(view.home, plan.manifest.plan_id)


def _entries_in(form: Form, offered: Mapping[str, object]) -> list[Filled]:
    """With the one that a button has added, and without the one that a button has taken away."""
    typed = [
        {name.partition(".")[2]: text for name, text in form.items() if name.startswith(f"{at}.")}
        for at in range(_MOST_ENTRIES)
        if str(at) != form.get("drop")
    ]
    typed.append({"kind": form.get("add", "")})
    return [Filled(each) for each in typed if each.get("kind") in offered][:_MOST_ENTRIES]


def _show_desk(call: Call, view: View) -> Response:
    return pages.desk(view, decided=call.form.get("decided", ""))


def _job(call: Call, job_id: str) -> jobs.Job:
    if not (job := jobs.load(call.home, job_id)):
        raise Refusal(404, say("The desk has no such page. Old ones are cleared away."))
    return jobs.as_it_stands(call.home, job)


def _show_job(call: Call, _: View) -> Response:
    """The page of progress asks again at once, and is kept waiting. So a result is shown as soon as it is there."""
    job_id = call.request.path_params["job_id"]
    until = time.monotonic() + (_KEPT_WAITING if "wait" in call.form else 0)
    while not (job := _job(call, job_id)).has_ended and time.monotonic() < until:
        time.sleep(0.1)
    return pages.job_page(call.view(job.order.season), job) if job.has_ended else pages.progress(job)


def _try(call: Call, view: View) -> Response:
    plan_id, choices = _from_the_current_plan(view)
    typed, how = _entries_in(call.form, entries.offered(choices)), call.form.get("how")
    said = [entries.understood(entry, choices) for entry in typed] if how else []
    sound = [each for each in said if each]
    if not sound or (how != "apart" and len(sound) < len(said)):
        return pages.desk(view, typed)
    what_ifs = [entries.what_if([each]) for each in sound] if how == "apart" else [entries.what_if(sound)]
    order = Order(
        kind="what-ifs",
        title=" · ".join(each.name for each in what_ifs),
        season=view.season or "",
        plan_id=plan_id,
        what_ifs=what_ifs,
        entries=[dict(entry.typed) for entry in typed],
    )
    return call.begun(order)


def _quote(call: Call, view: View) -> Response:
    plan_id, choices = _from_the_current_plan(view)
    typed = Filled(call.form)
    values = typed.read(entries.QUOTE, choices)
    if typed.errors:
        return pages.desk(view, quote=typed)
    asked: dict[str, Any] = {
        name: values[name] and values[name].label for name in ("product", "period", "site")
    }
    asked["tonnes"] = values["tonnes"]
    what = at_site(asked["product"], asked["site"])
    title = say("{tonnes:signed} t of {what} in {period}", **asked, what=what)
    order = Order(kind="quote", title=title, season=view.season or "", plan_id=plan_id, quote=asked)
    return call.begun(order)


def _adopt(call: Call, _: View) -> Response:
    what_if = adoptable(call.home, catalog.find(call.home, call.form.get("plan", "")))
    named = what_if.model_dump(include={"season", "plan_id"})
    return call.begun(Order(kind="adopt", title=what_if.name, why=call.reason(), **named))


def _revoke(call: Call, _: View) -> Response:
    override = store.find(call.home, call.form.get("override", ""))
    named = override.model_dump(include={"season", "plan_id", "override_id"})
    return call.begun(Order(kind="revoke", title=override.name, why=call.reason(), **named))


def _again(call: Call, _: View) -> Response:
    return call.begun(_job(call, call.form.get("job", "")).order)


def _decide(call: Call, view: View) -> Response:
    plan_id, decision, by = call.form.get("plan", ""), call.form.get("decision"), call.visitor.name
    if decision == "withdraw":
        approval.withdraw(call.home, plan_id, by=by, reason=call.reason())
    elif decision in ("approve", "reject"):
        approval.decide(call.home, plan_id, approve=decision == "approve", by=by, reason=call.reason())
    else:
        raise Refusal(422, say("Go back and press one of the buttons."))
    return RedirectResponse("./?" + urlencode({"season": view.season, "decided": plan_id}), 303)


def _refused(request: Request, cause: Exception) -> Response:
    if isinstance(cause, Refusal):
        status, messages = cause.status, [cause.message]
    elif isinstance(cause, FcojError):
        status, messages = 500 if cause.retry_may_help else 409, [x.text for x in errors_in(cause.findings)]
    else:
        status, messages = 500, [say("HOME cannot be read or written: {cause}", cause=str(cause))]
    language = _language(request)
    with writing_for(Reader(language) if language else Reader()):
        return pages.refusal(status, messages)


def create(visitor: Callable[..., Any], start: Start, home: Home | None = None) -> FastAPI:
    """`visitor` is the dependency that gives a Visitor or refuses the request. The default HOME is FCOJ_HOME."""
    app = site.create(visitor, home)
    app.add_exception_handler(Refusal, _refused)

    async def admitted(request: Request, who: Annotated[Visitor, Depends(visitor)]) -> Call:
        form: Form = request.query_params
        if request.method == "POST":
            sent = await request.form(max_files=0, max_fields=500, max_part_size=20_000)
            form = {name: text for name, text in sent.items() if isinstance(text, str)}
            admit_change(request, who, form.get("form_token"))
        return Call(request, home or Home.at(), who, form, start)

    def route(answer: Callable[[Call, View], Response]) -> Callable[..., Response]:
        def answered(call: Annotated[Call, Depends(admitted)]) -> Response:
            try:
                view = call.view()
                with _writing_for(call, view):
                    response = answer(call, view)
            except (FcojError, OSError, ArrowException) as cause:
                return _refused(call.request, cause)
            if "language" in call.request.query_params and (language := _language(call.request)):
                response.set_cookie(_LANGUAGE_COOKIE, language, max_age=365 * 24 * 3600, httponly=True)
            return response

        return answered

    app.get("/desk/")(route(_show_desk))
    app.get("/desk/{job_id}")(route(_show_job))
    app.post("/desk/try")(route(_try))
    app.post("/desk/quote")(route(_quote))
    app.post("/desk/adopt")(route(_adopt))
    app.post("/desk/revoke")(route(_revoke))
    app.post("/desk/again")(route(_again))
    app.post("/desk/decide")(route(_decide))
    return app
