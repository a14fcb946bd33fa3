"""report.html of a hedge, and its sentences, which the command prints too."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from fcoj_model.language.messages import joined, listed, say, say_count, to_say
from fcoj_model.report.pages import render
from fcoj_model.schema.rows import records, sentences
from fcoj_model.schema.tables import Frames
from fcoj_model.warehouse.records import RunRecord

_CENT = 0.005
_KINDS = {
    "spot fruit": to_say("Spot fruit: {amount} boxes"),
    "bought": to_say("Juice bought: {amount} t as concentrate"),
    "sold": to_say("Juice sold: {amount} t as concentrate"),
}


@dataclass(frozen=True)
class Told:
    """A hedge's tables in a planner's words. The forecast plan is the unchanged season's."""

    tables: Frames

    @cached_property
    def figures(self) -> dict[str, Any]:
        return records(self.tables["hedge"])[0]

    @cached_property
    def outlooks(self) -> list[dict[str, Any]]:
        """With what the hedge `saves` in each; below zero where it costs more."""
        table = self.tables["hedge_outlooks"]
        return records(table.assign(saves=(table["forecast_cost"] - table["cost"]).round(2)))

    @property
    def saves(self) -> float | None:
        """In what was minimised."""
        forecast = self.figures["forecast_objective"]
        return None if forecast is None else forecast - self.figures["objective"]

    @property
    def not_kept(self) -> list[str]:
        return [f"'{row['outlook']}'" for row in self.outlooks if row["not_kept"]]

    @property
    def pays(self) -> bool:
        return self.saves is not None and self.saves >= _CENT

    @property
    def is_worthless(self) -> bool:
        return self.saves is not None and not self.pays and not self.not_kept

    def extreme(self, sign: int) -> dict[str, Any] | None:
        """The outlook in which the hedge saves most (1), or costs most (−1), if there is any."""
        rows = [row for row in self.outlooks if sign * (row["saves"] or 0) > 0]
        return max(rows, key=lambda row: sign * row["saves"], default=None)

    @property
    def covered(self) -> str:
        periods, until = self.tables["hedge_periods"], self.figures["until"]
        if periods.empty:
            return say(
                "No period still to come begins before {until}, so no buying is decided now.", until=until
            )
        names = periods["period"].tolist()
        which = listed(names) if len(names) < 5 else say("{first} to {last}", first=names[0], last=names[-1])
        return say_count(
            "The date {until} came to cover the period {periods}, so its buying is decided up to {end}.",
            "The date {until} came to cover the {count} periods {periods}, so their buying is decided up to {end}.",
            len(names),
            until=until,
            periods=which,
            end=periods["end"].iloc[-1],
        )

    @property
    def totals(self) -> list[str]:
        lines: list[str] = []
        for kind, words in _KINDS.items():
            rows = self.tables["hedge_buying"][self.tables["hedge_buying"]["kind"] == kind]
            factor = rows["as_concentrate"].where(rows["unit"] == "t", 1.0)
            if len(rows):
                line = say(words, amount=rows["amount"] @ factor)
                if self.saves is not None and not self.is_worthless:
                    planned = rows["forecast_amount"] @ factor
                    line = say("{total}, where the forecast plan has {amount}", total=line, amount=planned)
                lines.append(line)
        return lines or [say("Buy no spot fruit, and trade no juice.")]

    def _against_the_forecast(self) -> Iterator[str]:
        if self.saves is None:
            return
        if self.is_worthless:
            yield say(
                "Hedging is worth nothing here. The forecast plan's buying is already the best for these outlooks."
            )
            return
        mean = self.figures["forecast_cost"] - self.figures["expected_cost"]
        if mean >= 0:
            yield say("On average the hedge saves {cost:compact_money} against the forecast plan.", cost=mean)
        else:
            yield say(
                "On average the hedge costs {cost:compact_money} more than the forecast plan.", cost=-mean
            )
        if (risk := self.figures["risk"]) and (in_tail := (self.saves - (1 - risk) * mean) / risk) >= _CENT:
            yield say(
                "The mean cost of the worst {tail:percent} of the chances falls by {cost:compact_money}.",
                tail=self.figures["tail"],
                cost=in_tail,
            )
        if self.not_kept:
            yield say(
                "The forecast plan's buying cannot be kept in {names}. Its cost counts on changing that buying "
                "for free, while the hedge's can be kept in every outlook.",
                names=listed(self.not_kept, 4),
            )

    @property
    def verdict(self) -> str:
        to_know = self.figures["expected_cost"] - self.figures["hindsight_cost"]
        knowing = say(
            "Knowing the outcome today would save another {cost:compact_money} on average.", cost=to_know
        )
        return joined(" ", [*self._against_the_forecast(), knowing if to_know >= 1 else None])

    @property
    def notes(self) -> list[str]:
        return sentences(self.tables["hedge_notes"])


def hedge_page(run: RunRecord, tables: Frames) -> str:
    return render("hedge", run=run, told=Told(tables), buying=records(tables["hedge_buying"]))
