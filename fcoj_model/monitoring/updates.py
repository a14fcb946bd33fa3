"""Messages that are no problem: a decision, a plan that is ready, and the end of a failure.

They are worked out from what HOME holds, so it does not matter where a decision was made or how long Airflow was down.
`HOME/told.json` remembers what has been said. It is written last, and a key is never raised twice.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from datetime import datetime

from pyarrow import ArrowException
from pydantic import BaseModel

from fcoj_model.monitoring import outbox, plan_ready, source_state
from fcoj_model.monitoring.decisions import Decided, decisions
from fcoj_model.monitoring.health import Health
from fcoj_model.monitoring.outbox import Alert
from fcoj_model.review.standing import current_of, in_use, with_reason
from fcoj_model.runtime import environment
from fcoj_model.warehouse import history
from fcoj_model.warehouse.history import Row, season_key
from fcoj_model.warehouse.home import Home, read_record, write_record

Link = Callable[[str | None], str]  # to a plan's report, or with no plan to the overview


class Told(BaseModel):
    since: datetime  # what happened earlier is history, as when an older HOME is first watched
    keys: set[str] = set()  # of the decisions that were told, and of the alerts whose end was
    named: dict[str, str | None] = {}  # by season, the plan that was last announced as the one to use
    announcements: int = 0  # tells a plan's return from its first announcement


class _Round:
    def __init__(self, home: Home, health: Health, told: Told, link: Link) -> None:
        self.home, self.health, self.told, self.link = home, health, told, link
        self.decisions = decisions(home)
        self.rows = history.published(home)  # only now, so that they show the effect of each decision
        self.current = {row["plan_id"] for row in self.rows if row["is_current"]}
        self.announces = environment.alert_plan_ready()
        plans = health.plans if self.announces else []
        self.to_announce = {plan.plan_id: plan for plan in plans if plan.plan_id in self.current}

    def _decision(self, made: Decided, row: Row) -> Alert:
        """If it is what made a plan current, it stands for that plan's "ready" message too."""
        season, current = season_key(row["season"]), current_of(self.rows, row["season"])
        said = with_reason(
            f"Plan {made.plan_id} was {made.verb} by {made.by} on {self.health.local(made.at)}.", made.reason
        )
        alert = Alert(
            key=made.key,
            kind="update",
            subject=f"The plan of {row['season']} as of {row['as_of']} was {made.verb}",
            detail=f"{said}\n{in_use(row['season'], current)}",
            url=self.link(made.plan_id),
        )
        if not current or not (plan := self.to_announce.get(current["plan_id"])):
            return alert
        if made.verb == "withdrawn":
            is_cause = self.told.named.get(season) == made.plan_id and plan.published_at < made.at
        else:
            is_cause = made.verb != "rejected" and row["is_current"]
        if is_cause and self.told.named.get(season) != plan.plan_id:
            with suppress(OSError, ArrowException):  # damage to a folder must not hold up the decision
                ready = plan_ready.message(self.home, plan, self.link(plan.plan_id))
                if made.verb == "approved":
                    key = made.key if season in self.told.named else ready.key
                    alert = ready.model_copy(update={"key": key, "detail": f"{ready.detail}\n{said}"})
                else:
                    alert.detail += f"\n{ready.detail}"
                self.told.named[season] = plan.plan_id
        return alert

    def of_decisions(self) -> Iterator[Alert]:
        rows = {row["plan_id"]: row for row in self.rows if row["scenario"] is None}
        for made in self.decisions:
            if made.key not in self.told.keys and made.at >= self.told.since and made.plan_id in rows:
                yield self._decision(made, rows[made.plan_id])
                self.told.keys.add(made.key)

    def _has_ended(self, alert: Alert) -> bool:
        """False too for a kind of alert whose end is not worth a message."""
        problems = self.health.problems
        if alert.kind == "late":
            return not any(problem.kind == "late" for problem in problems)
        if alert.subject == source_state.UNREADABLE:
            return not source_state.remembered(self.home).unread_since
        # Of the DAGs that fail, health knows only the plan's, and none of its backfills.
        if alert.kind == "failed" and alert.subject.startswith(f"{environment.PLAN_DAG} failed"):
            return not any(problem.kind == "failed" for problem in problems) and any(
                run.is_live and run.status in ("optimal", "relaxed") and run.finished_at > alert.raised_at
                for run in self.health.runs
                if run.finished_at
            )
        return False

    def of_recovery(self) -> Iterator[Alert]:
        recent = [alert for alert in outbox.raised(self.home) if alert.raised_at >= self.told.since]
        ended = [alert for alert in recent if alert.key not in self.told.keys and self._has_ended(alert)]
        if not ended:
            return
        *earlier, last = dict.fromkeys(alert.subject for alert in ended)
        lines = [f"Also resolved: {subject}." for subject in earlier]
        today = self.health.checked_at.date()
        lines += [
            in_use(plan.season, current_of(self.rows, plan.season))
            for plan in self.health.plans
            if plan.last_day >= today
        ]
        left = [f"Still needs attention: {x.subject}." for x in self.health.problems if not x.settling]
        detail = "\n".join(lines + (left or ["Nothing else calls for an alert."]))
        key, subject = f"update after {ended[-1].key}", f"Resolved: {last}"
        yield Alert(key=key, kind="update", subject=subject, detail=detail, url=self.link(None))
        self.told.keys |= {alert.key for alert in ended}

    def of_ready_plans(self) -> Iterator[Alert]:
        named = self.told.named
        if not self.announces:
            named.clear()
        named |= {season: None for season in named if not current_of(self.rows, season)}
        for plan in self.to_announce.values():
            season = season_key(plan.season)
            # However it became current, the last message must not name another.
            corrects = season in named and plan.last_day >= self.health.checked_at.date()
            if named.get(season) != plan.plan_id and (corrects or plan_ready.is_news(plan, self.health)):
                alert = plan_ready.message(self.home, plan, self.link(plan.plan_id))
                self.told.announcements += 1
                alert.key += f" {self.told.announcements}" if season in named else ""
                yield alert
                named[season] = plan.plan_id

    def overtaken(self) -> list[Alert]:
        """Unsent announcements of plans that are out of use. Tried again, one could arrive after its correction."""
        waiting = outbox.undelivered(self.home, self.health.checked_at)
        return [x for x in waiting if x.kind == "ready" and self.current.isdisjoint(x.key.split())]


def post(home: Home, health: Health, channels: outbox.Channels, link: Link) -> None:
    path = home.root / "told.json"
    told = read_record(path, Told) or Told(since=health.checked_at - plan_ready.NEWS_FOR)
    news = _Round(home, health, told, link)
    for messages in (news.of_decisions, news.of_recovery, news.of_ready_plans):
        for alert in messages():
            outbox.post(home, alert, channels)
    for alert in news.overtaken():
        outbox.give_up(home, alert)
    write_record(path, told)
