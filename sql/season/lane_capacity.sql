-- only with: lane_capacity
-- It counts concentrate only. By days, a lane carries at most what the log has left of its capacity, and a voyage's is not scaled.
WITH sent AS (
    SELECT origin, destination, period, sum(tonnes ORDER BY tonnes) AS tonnes
    FROM transferred JOIN items USING (item), remaining_periods
    WHERE family = 'concentrate' AND date >= "start" AND date < begins GROUP BY ALL
)
SELECT DISTINCT origin, destination, period, c.tonnes AS given_tonnes, coalesce(sent.tonnes, 0) AS tonnes_done,
    CASE WHEN NOT by_day THEN c.tonnes * share_left
        WHEN (origin, destination) IN (FROM voyages) THEN least(c.tonnes, greatest(c.tonnes - tonnes_done, 0))
        ELSE least(c.tonnes * share_left, greatest(c.tonnes - tonnes_done, 0))
    END AS tonnes
FROM lane_capacity_matches c JOIN remaining_periods USING (period) LEFT JOIN sent USING (origin, destination, period), run
ORDER BY lower(origin), origin, lower(destination), destination, "start";
