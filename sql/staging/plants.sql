-- What the plants have taken in the running period.
CREATE VIEW taken_in AS
SELECT period, site, supplier, boxes FROM harvested, remaining_periods WHERE date >= "start" AND date < begins AND processed = 1;

-- The days that a plant may, and must, still run in a period. By periods, they shrink with the days left, whatever
-- was done. By days, the days already run come off them. Either way they fit in the open days left.
CREATE MACRO most_days(by_day, max_days, share_left, days_run, open_days) AS
    least(if(by_day, greatest(max_days - days_run, 0), max_days * share_left), open_days);
CREATE MACRO least_days(by_day, min_days, share_left, days_run, most) AS
    least(min_days * share_left, if(by_day, greatest(min_days - days_run, 0), NULL), most);
CREATE MACRO days_for(boxes, boxes_per_day) AS if(boxes_per_day > 0, boxes / boxes_per_day, 0);

-- Each plant's capacity from plan_from on. Unless every row of the log names its plant, the plants share the boxes
-- in proportion to their capacity in the period.
CREATE TABLE plant_periods AS
WITH given AS (
    SELECT DISTINCT ON (site, period) site, period, boxes_per_day, min_days, max_days, _file, _row FROM plants_matches
    UNION ALL
    SELECT '', period, boxes_per_day, min_days, max_days, _file, _row FROM periods WHERE NOT EXISTS (FROM sites)
), closed AS (
    SELECT site, period, count(DISTINCT date) AS closed_days
    FROM closed_days_matches, remaining_periods WHERE date BETWEEN begins AND "end" GROUP BY ALL
), own AS (
    SELECT site, period, sum(boxes ORDER BY boxes) AS own_boxes FROM taken_in GROUP BY ALL
), together AS (
    SELECT period, sum(boxes ORDER BY boxes) AS all_boxes, bool_and(site IS NOT NULL) AS named FROM taken_in GROUP BY ALL
), capacity AS (
    SELECT period, sum(boxes_per_day * max_days ORDER BY site) AS all_capacity FROM given GROUP BY ALL
), standing AS (
    SELECT g.*, share_left, days_left - coalesce(closed_days, 0) AS open_days,
        coalesce(if(named, own_boxes, all_boxes * (g.boxes_per_day * g.max_days / nullif(all_capacity, 0))), 0) AS boxes_done,
        days_for(boxes_done, g.boxes_per_day) AS days_run,
        most_days(by_day, g.max_days, share_left, days_run, if(by_day OR closed_days > 0, open_days, NULL)) AS most, by_day
    FROM given g JOIN remaining_periods USING (period) JOIN capacity USING (period) CROSS JOIN run
    LEFT JOIN closed USING (site, period) LEFT JOIN own USING (site, period) LEFT JOIN together USING (period)
)
SELECT site, period, boxes_per_day, least_days(by_day, min_days, share_left, days_run, most) AS min_days, most AS max_days,
    min_days AS given_min_days, max_days AS given_max_days, share_left, open_days, boxes_done,
    if(by_day, days_run, 0) AS already_counted, _file, _row
FROM standing;
