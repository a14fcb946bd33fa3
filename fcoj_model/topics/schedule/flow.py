"""A period's fruit over the plants' running days, as a linear program in boxes. Its prices rank the wishes.

A supplier's or a line's pace is its capacity in the period over the days on which it can work.
"""

import math
from collections.abc import Mapping, Sequence
from datetime import date

from fcoj_model.topics.schedule.needs import Need, Room
from fcoj_model.topics.schedule.small_program import SmallProgram, total
from fcoj_model.topics.schedule.work import SUNDAY, Pace, Pick, Plant, Work, boxes_of

# For a box and a day.
_OUT_OF_TURN = 0.1
_OWN_TANK = 1  # empty, or too full
_NOT_LEVEL = 4
_OVER_PACE = 200
_CAPACITY_LOST = 400
_CUSTOMERS_WAIT = 1_000
_FAR_OVER_PACE = 50_000

_NEAR = 1.2  # times a pace


class Flow:
    """`in_turn` are the period's picks, in the order in which they are made when nothing else decides."""

    def __init__(
        self,
        work: Work,
        in_turn: list[Pick],
        running: Mapping[str, list[date]],
        needs: list[Need],
        rooms: list[Room],
    ) -> None:
        self.work, self.program, self._running = work, SmallProgram(), running
        self.columns: dict[date, dict[Pick, int]] = {day: {} for day in work.days}
        self.intakes: dict[date, dict[Plant, int]] = {day: {} for day in work.days}  # rows
        for turn, pick in enumerate(in_turn):
            days = [day for day in running[pick.row.site] if day in pick.days]
            for day in days:
                delay = work.days.index(day) / len(work.days)
                price = _OUT_OF_TURN * delay * (1 - turn / len(in_turn))
                self.columns[day][pick] = self.program.column(price)
            self.program.require(total(self.columns[day][pick] for day in days), pick.boxes, pick.boxes)
        for plant in work.plants:
            if plant.site in running:
                self._level_days(plant)
        for need in needs:
            self._in_time(need)
        for room in rooms:
            for day, so_far in self._so_far(room.picks).items():
                self.program.wish_at_most({so_far: 1}, room.boxes[work.days.index(day)], _OWN_TANK)
        self._near = {pace: self._keep_to(pace) for pace in work.paces}

    def _on(self, day: date, picks: Sequence[Pick]) -> dict[int, float]:
        return total(self.columns[day][pick] for pick in picks if pick in self.columns[day])

    def _so_far(self, picks: list[Pick]) -> dict[date, int]:
        """Columns for the boxes of some of a plant's picks by the end of each of its running days."""
        found: dict[date, int] = {}
        before: dict[int, float] = {}
        for day in self._running[picks[0].row.site]:
            found[day] = self.program.column()
            self.program.require(self._on(day, picks) | before | {found[day]: -1.0}, 0, 0)
            before = total([found[day]])
        return found

    def _level_days(self, plant: Plant) -> None:
        picks = self.work.at(plant.site)
        so_far = self._so_far(picks)
        # Past its days, a plant fills each one, or a later plan could use the room left to ask for yet another.
        a_day = plant.boxes_per_day if len(so_far) > plant.days_unused else boxes_of(picks) / len(so_far)
        for count, (day, column) in enumerate(so_far.items(), 1):
            self.intakes[day][plant] = self.program.require(self._on(day, picks), most=plant.full_day)
            level = min(count * a_day, boxes_of(picks))
            off = {self.program.column(_NOT_LEVEL): sign for sign in (1.0, -1.0)}
            self.program.require({column: 1.0} | off, level, level)

    def _in_time(self, need: Need) -> None:
        """What a day makes has to last until the next running day."""
        so_far = self._so_far(need.picks)
        ats = [self.work.days.index(day) for day in so_far]
        for column, following in zip(so_far.values(), ats[1:], strict=False):
            for due, price in [(need.for_own_tank, _OWN_TANK), (need.for_customers, _CUSTOMERS_WAIT)]:
                self.program.wish_at_least({column: 1}, due[:following].max(), price)

    def _keep_to(self, pace: Pace) -> float:
        """Returns the most boxes in a day that count as near it. With too few days, the pace is what they need."""
        days = {day: columns for day in self.work.days if (columns := self._on(day, pace.picks))}
        boxes, truck = boxes_of(pace.picks), self.work.truck
        usual = math.ceil(max(pace.boxes_a_day, boxes / len(days), self.work.crew) / truck) * truck
        for columns in days.values() if boxes > usual else ():
            self.program.wish_at_most(columns, usual, _OVER_PACE)
            self.program.wish_at_most(columns, _NEAR * usual, _FAR_OVER_PACE)
        # Monday's plan scales the capacity by the days left, so what is behind by then is lost. If that is fruit
        # which cannot wait, there is no plan at all. So that keeps a crew's day ahead, whatever the trucks round to.
        pressing = [pick for pick in pace.picks if pick.cannot_wait]
        for sunday in (day for day in self.work.days[:-1] if day.weekday() == SUNDAY):
            later = pace.boxes_a_day * sum(day > sunday for day in pace.days)
            self._leave_at_most(later, pace.picks, sunday)
            self._leave_at_most(max(later - self.work.crew, 0), pressing, sunday)
        return _NEAR * usual

    def _leave_at_most(self, boxes: float, picks: Sequence[Pick], after: date) -> None:
        so_far = total(column for day in self.work.days if day <= after for column in self._on(day, picks))
        self.program.wish_at_least(so_far, boxes_of(picks) - boxes, _CAPACITY_LOST)

    def _busiest_day(self, pace: Pace) -> float:
        return max(sum(self.program.x[c] for c in self._on(day, pace.picks)) for day in self.columns)

    def far_over(self) -> list[Pace]:
        """The paces that the last solution is not near."""
        return [pace for pace, near in self._near.items() if self._busiest_day(pace) > near + 1]
