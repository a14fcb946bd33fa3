-- only with: sailings
WITH timetables AS (
    SELECT origin, destination, any_value(_file) AS _file, max(_row) AS _row, max(date) AS last, max(gap) AS longest_gap
    FROM (SELECT *, date - lag(date) OVER (PARTITION BY origin, destination ORDER BY date) AS gap FROM sailings)
    GROUP BY ALL
), routes AS (
    SELECT origin, destination, min(days)::INT AS days FROM lanes_matches GROUP BY ALL
)
-- A ship after the route's longest pause would still have arrived within the season.
SELECT 'warning' AS severity, 'sailings' AS "table", _file, _row, 'date' AS "column",
    format('The sailings from {} to {} end on {}, and the season on {}. The plan sends nothing after that. Add the '
        || 'later ships, with tonnes 0 where none will sail.', origin, destination, last, season_end) AS message
FROM timetables JOIN routes USING (origin, destination), (SELECT max("end") AS season_end FROM periods), position
WHERE greatest(last + coalesce(longest_gap, 31)::INT, plan_from) + days < season_end
UNION ALL
-- Cargo that left on an earlier sailing of the timetable is that sailing's.
SELECT 'warning', 'sailings', s._file, s._row, 'date',
    format('Cargo from {} to {} is logged on {}, just before the sailing of {}. If that ship has left early, give it '
        || 'tonnes 0 here, or the plan loads it again.', origin, destination, max(t.date), s.date)
FROM sailings s JOIN (FROM transferred ANTI JOIN sailings USING (origin, destination, date)) t USING (origin, destination), position
WHERE s.date >= plan_from AND s.tonnes IS DISTINCT FROM 0 AND t.tonnes > 0 AND t.date < plan_from AND s.date - t.date <= 5
GROUP BY s._file, s._row, origin, destination, s.date
UNION ALL
SELECT 'warning', 'lane_capacity', min(c._file), min(c._row), 'tonnes',
    format('A ship from {} to {} holds up to {:,} t, but the lane carries only {:,} t in a period, which caps each ship. '
        || 'If the holds are the limit, take this route out of lane_capacity.',
        origin, destination, max(s.tonnes)::BIGINT, min(c.tonnes)::BIGINT)
FROM sailings s JOIN remaining_periods ON date BETWEEN begins AND "end"
JOIN lane_capacity_matches c USING (origin, destination, period)
WHERE s.tonnes > c.tonnes AND c.tonnes > 0 GROUP BY origin, destination;
