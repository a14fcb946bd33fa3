-- only with: sailings
WITH timetables AS (
    SELECT origin, destination, family, any_value(_file) AS _file, arg_max(_row, date) AS _row, max(date) AS last,
        max(gap) AS longest_gap
    FROM (SELECT *, date - lag(date) OVER (PARTITION BY origin, destination, family ORDER BY date) AS gap FROM sailings)
    GROUP BY ALL
), routes AS (
    SELECT origin, destination, family, min(days)::INT AS days FROM usable_lanes GROUP BY ALL
), ships AS (
    FROM sailings WHERE tonnes IS DISTINCT FROM 0
), cargo AS (
    SELECT origin, destination, family, date FROM transferred JOIN items USING (item), position
    WHERE date < plan_from GROUP BY ALL HAVING sum(tonnes) > 0
), capped AS (
    -- A lane's capacity counts concentrate only.
    SELECT origin, destination, period, c.tonnes, c._file, c._row, count(s.date) AS ships, max(s.tonnes) AS hold,
        count(s.date) > count(s.tonnes) AS has_open_hold
    FROM lane_capacity_matches c JOIN remaining_periods USING (period)
    LEFT JOIN (SELECT s.*, period FROM ships s JOIN remaining_periods ON date BETWEEN begins AND "end" WHERE family = 'concentrate') s
        USING (origin, destination, period)
    WHERE c.tonnes > 0 GROUP BY origin, destination, period, c.tonnes, c._file, c._row
)
-- A ship after the route's longest pause would still have arrived within the season.
SELECT 'warning' AS severity, 'sailings' AS "table", _file, _row, 'date' AS "column",
    if(EXISTS (FROM families),
        say('The sailings for {family} from {origin} to {destination} end on {last}, and the season on {day}. The '
        || 'plan sends nothing after that. Add the later ships, with tonnes 0 where none will sail.',
            {family: family_name(family), origin: origin, destination: destination, last: last, day: season_end}),
        say('The sailings from {origin} to {destination} end on {last}, and the season on {day}. The plan sends '
        || 'nothing after that. Add the later ships, with tonnes 0 where none will sail.',
            {origin: origin, destination: destination, last: last, day: season_end})) AS message,
    'timetable ends early' AS kind, route_name(origin, destination) AS subject
FROM timetables JOIN routes USING (origin, destination, family), (SELECT max("end") AS season_end FROM periods), position
WHERE greatest(last + coalesce(longest_gap, 31)::INT, plan_from) + days < season_end
UNION ALL
SELECT 'warning', 'sailings', min(s._file), min(s._row), 'family',
    say('No ship from {origin} to {destination} carries {family}, which is wanted there and has no other way. '
        || 'Add its sailings, with that family.', {origin: origin, destination: destination, family: family_name(r.family)}),
    'family without a ship', route_name(origin, destination)
FROM (FROM routes ANTI JOIN timetables USING (origin, destination, family)) r JOIN sailings s USING (origin, destination)
WHERE (destination, r.family) IN (
        SELECT site, family FROM demand JOIN products USING (product) SEMI JOIN remaining_periods USING (period) WHERE tonnes > 0
    )
    AND NOT EXISTS (FROM routes o WHERE o.destination = r.destination AND o.family = r.family AND o.origin <> r.origin)
    AND destination NOT IN (SELECT site FROM plants)
    AND (destination, r.family) NOT IN (SELECT site, family FROM purchases JOIN items USING (item))
GROUP BY origin, destination, r.family
UNION ALL
-- Cargo that is nearer to an earlier sailing of the timetable is that sailing's.
SELECT 'warning', 'sailings', s._file, s._row, 'date',
    say('Cargo from {origin} to {destination} is logged on {day}, just before the sailing of {sailing}. If '
        || 'that ship has left early, give it tonnes 0 here, or the plan loads it again.',
        {origin: origin, destination: destination, day: max(t.date), sailing: s.date}),
    'ship left early', route_name(origin, destination)
FROM ships s JOIN cargo t USING (origin, destination, family), position
WHERE s.date >= plan_from AND s.date - t.date <= 5 AND NOT EXISTS (
    FROM sailings e
    WHERE (e.origin, e.destination, e.family) = (s.origin, s.destination, s.family)
        AND e.date < s.date AND abs(e.date - t.date) <= s.date - t.date
)
GROUP BY s._file, s._row, origin, destination, s.date
UNION ALL
SELECT 'warning', 'lane_capacity', min(_file), min(_row), 'tonnes',
    say('A ship from {origin} to {destination} holds up to {hold:,} t, but the lane carries only {tonnes:,} t '
        || 'in a period, which caps each ship. If the holds are the limit, take this route out of '
        || 'lane_capacity.',
        {origin: origin, destination: destination, hold: max(hold)::BIGINT, tonnes: min(tonnes)::BIGINT}),
    'lane caps ships', route_name(origin, destination)
FROM capped WHERE hold > tonnes GROUP BY origin, destination
UNION ALL
SELECT 'warning', 'lane_capacity', min(_file), min(_row), 'tonnes',
    say('Most periods have no ship from {origin} to {destination}, and their capacity is lost, so the lane''s '
        || '{tonnes:,} t a period caps each ship. Give the holds in sailings, and take this route out of '
        || 'lane_capacity.',
        {origin: origin, destination: destination, tonnes: min(tonnes)::BIGINT}),
    'lane caps ships', route_name(origin, destination)
FROM capped GROUP BY origin, destination
HAVING bool_or(has_open_hold) AND avg((ships = 0)::INT) > 0.5 AND NOT coalesce(bool_or(hold > tonnes), false);
