-- The days that each plan covers, whether or not it is in use.
SELECT plan_id, min(start) AS first_day, max("end") AS last_day FROM plan_periods GROUP BY ALL;
