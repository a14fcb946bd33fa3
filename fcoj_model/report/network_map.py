"""The geometry of the network's picture: sites in columns, so that most juice flows from left to right."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from statistics import fmean

Lane = tuple[str, str]
Stop = str | tuple[Lane, int]  # a site, or the place that a lane keeps free in a column that it passes
Point = tuple[float, float]
BOX_WIDTH, BOX_HEIGHT = 172, 74
_PAGE, _GAP, _ROW, _PASSING_ROW, _THICKEST = 1200, 130, 94, 46, 20


@dataclass(frozen=True)
class Arrow:
    lane: Lane
    path: str
    head: str
    width: float
    label_at: Point


def _columns(sites: Sequence[str], flows: Mapping[Lane, float]) -> dict[str, int]:
    """Each site stands right of those that supply it. Of a round trip, the lightest lane is the one to run back."""
    sources: dict[str, set[str]] = {site: set() for site in sites}
    for origin, destination in sorted(flows, key=lambda lane: -flows[lane]):
        sources[destination].add(origin)
        try:
            TopologicalSorter(sources).prepare()
        except CycleError:
            sources[destination].remove(origin)
    column: dict[str, int] = {}
    for site in TopologicalSorter(sources).static_order():
        column[site] = 1 + max((column[source] for source in sources[site]), default=-1)
    return column


class NetworkMap:
    """`flows` has the tonnes on each lane in use."""

    box = (BOX_WIDTH, BOX_HEIGHT)

    def __init__(self, sites: Sequence[str], flows: Mapping[Lane, float]) -> None:
        column = _columns(sites, flows)
        self._flows = flows
        self._routes: dict[Lane, list[Stop]] = {}
        columns: list[list[Stop]] = [
            [site for site in sites if column[site] == at] for at in range(max(column.values()) + 1)
        ]
        for lane in flows:
            left, right = sorted(lane, key=column.__getitem__)
            passed = [(lane, at) for at in range(column[left] + 1, column[right])]
            self._routes[lane] = [left, *passed, right]
            for stop in passed:
                columns[stop[1]].append(stop)
        self.width = max(_PAGE, len(columns) * (BOX_WIDTH + _GAP) - _GAP)
        self.height = max(sum(map(self._row, stops)) for stops in columns)
        self.centres = self._placed(columns)

    @staticmethod
    def _row(stop: Stop) -> int:
        return _ROW if isinstance(stop, str) else _PASSING_ROW

    def _placed(self, columns: list[list[Stop]]) -> dict[Stop, Point]:
        """Each stop is ranked by the mean height of those that lead to it, which keeps most lanes from crossing."""
        before = defaultdict(list)
        for route in self._routes.values():
            for left, right in pairwise(route):
                before[right].append(left)
        step = min((self.width - BOX_WIDTH - 4) / max(len(columns) - 1, 1), 480)
        centres: dict[Stop, Point] = {}
        for at, stops in enumerate(columns):
            x = self.width / 2 + step * (at - (len(columns) - 1) / 2)
            y = (self.height - sum(map(self._row, stops))) / 2
            for stop in sorted(stops, key=lambda s: fmean([centres[b][1] for b in before[s]] or [0])):
                centres[stop], y = (round(x, 1), y + self._row(stop) / 2), y + self._row(stop)
        return centres

    def _heights(self, end: int) -> dict[Lane, float]:
        """Where each lane meets the site at its left (0) or right (-1) end: spread over the box's side."""
        lanes, heights = defaultdict(list), {}
        for lane, route in self._routes.items():
            lanes[route[end]].append((self.centres[route[-2 if end else 1]][1], lane))
        for site, meeting in lanes.items():
            for at, (_, lane) in enumerate(sorted(meeting)):
                heights[lane] = self.centres[site][1] + BOX_HEIGHT * ((at + 0.5) / len(meeting) - 0.5)
        return heights

    def arrows(self) -> list[Arrow]:
        arrows, half, starts, ends = [], BOX_WIDTH / 2, self._heights(0), self._heights(-1)
        for lane, route in self._routes.items():
            first, *passed, last = (self.centres[stop] for stop in route)
            points = [
                (first[0] + half, starts[lane]),
                *((x + side, y) for x, y in passed for side in (-half, half)),
                (last[0] - half, ends[lane]),
            ]
            way = 1 if route[0] == lane[0] else -1
            *points, (tip, y) = points[::way]
            points.append((tip - 11 * way, y))
            width = max(_THICKEST * self._flows[lane] / max(self._flows.values()), 1.5)
            path = "M{:.1f} {:.1f}".format(*points[0]) + "".join(
                f"C{(x0 + x1) / 2:.1f} {y0:.1f} {(x0 + x1) / 2:.1f} {y1:.1f} {x1:.1f} {y1:.1f}"
                for (x0, y0), (x1, y1) in pairwise(points)
            )
            head = f"M{tip:.1f} {y:.1f}l{-11 * way} {-width / 2 - 3:.1f}v{width + 6:.1f}z"
            middle = passed[0] if passed else (fmean(p[0] for p in points), fmean(p[1] for p in points))
            arrows.append(Arrow(lane, path, head, round(width, 1), middle))
        return arrows
