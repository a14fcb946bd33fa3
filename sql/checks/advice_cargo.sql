-- only with: transferred
WITH at_sea AS (
    SELECT origin, destination, item, date, arrives, sum(t.tonnes ORDER BY t.tonnes) AS tonnes,
        arg_min(_file, _row) AS _file, min(_row) AS _row
    FROM transferred t, position WHERE date < plan_from AND arrives >= plan_from
    GROUP BY origin, destination, item, date, arrives HAVING sum(t.tonnes) > 1e-6
), cargo AS (
    -- No ship is three months behind its lane's days.
    SELECT at_sea.*, season_end, arrives - date > coalesce(usual_days, 0) + 90 AS mistyped, tonnes * as_concentrate AS stake,
        say('{tonnes} t of {item} from {origin} to {destination}',
            {tonnes: tonnes, item: item, origin: origin, destination: destination}) AS what
    FROM at_sea JOIN items USING (item) CROSS JOIN (SELECT max("end") AS season_end FROM periods)
    LEFT JOIN (SELECT origin, destination, max(days) AS usual_days FROM lanes GROUP BY ALL) USING (origin, destination)
)
SELECT 'warning' AS severity, 'transferred' AS "table", _file, _row, 'arrives' AS "column",
    if(arrives > season_end,
        say('{cargo} left on {day} and are due on {arrives}, {days} days later, so the plan never receives them. '
        || 'Check the year and month of both dates.', {cargo: what, day: date, arrives: arrives, days: arrives - date}),
        say('{cargo} left on {day} and are due on {arrives}, {days} days later. Check the year and month of both dates.',
            {cargo: what, day: date, arrives: arrives, days: arrives - date})) AS message,
    'date' AS doubt, 'mistyped arrival' AS kind, what AS subject, stake
FROM cargo WHERE mistyped
UNION ALL
SELECT 'warning', 'transferred', arg_min(_file, _row), min(_row), 'arrives',
    say('Cargo is due after the season ends on {day}: {cargo}. This plan neither receives it nor gives it a '
        || 'closing value. With opening_stock=planned, the next season opens with it at sea.',
        {day: season_end, cargo: some_of(say('{cargo} on {day}', {cargo: what, day: arrives}))}), NULL, NULL, NULL, sum(stake)
FROM cargo WHERE arrives > season_end AND NOT mistyped GROUP BY season_end;
