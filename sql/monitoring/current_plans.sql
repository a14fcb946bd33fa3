-- Each season's current plan, and the days that it covers.
SELECT season, plan_id, status, as_of, published_at, first_day, last_day, cost, product_shortage, base_shortage
FROM current_plans
JOIN (SELECT plan_id, min(start) AS first_day, max("end") AS last_day FROM plan_periods GROUP BY ALL) USING (plan_id)
ORDER BY last_day DESC, season;
