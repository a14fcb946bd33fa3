-- Each season's current plan, the days that it covers, and what goes wrong when it is followed day by day.
SELECT season, plan_id, status, as_of, published_at, first_day, last_day, cost, product_shortage, base_shortage,
    product_late, coalesce(runs_dry, false) AS runs_dry, coalesce(daily_problems, []) AS daily_problems
FROM current_plans
JOIN (SELECT plan_id, min(start) AS first_day, max("end") AS last_day FROM plan_periods GROUP BY ALL) USING (plan_id)
LEFT JOIN (
    SELECT plan_id, bool_or(kind = 'dry') AS runs_dry, list(message ORDER BY kind <> 'dry', date, message) AS daily_problems
    FROM plan_daily_problems GROUP BY ALL
) USING (plan_id)
ORDER BY last_day DESC, season;
