-- A lot's ratio at each period's middle, on the line between the samples either side.
CREATE TABLE ripening AS
WITH segments AS (
    SELECT supplier, fruit, date, ratio,
        coalesce(lead(date) OVER lot, date) AS next_date, coalesce(lead(ratio) OVER lot, ratio) AS next_ratio
    FROM (
        SELECT DISTINCT ON (supplier, fruit, date) * REPLACE (coalesce(ratio, brix / nullif(acid, 0)) AS ratio)
        FROM maturation_matches
    )
    WINDOW lot AS (PARTITION BY supplier, fruit ORDER BY date)
), placed AS (
    SELECT *, (("start" - date) + ("end" - date)) / 2 AS days_in, next_date - date AS days FROM segments, periods
)
SELECT supplier, fruit, period, round(ratio + (next_ratio - ratio) * days_in / greatest(days, 1), 9) AS ratio
FROM placed
WHERE days_in = 0 OR (days_in > 0 AND days_in < days);

-- Where each lot is available, over the whole season. An availability row overrides the curve.
CREATE TABLE ripe AS
SELECT DISTINCT supplier, fruit, base, period, 'availability' AS source FROM availability_matches WHERE available = 1
UNION ALL
SELECT supplier, fruit, base, period, 'maturation'
FROM (
    SELECT DISTINCT r.supplier, r.fruit, b.base, r.period
    FROM ripening r JOIN fruits f USING (fruit) JOIN bases b ON b.early = f.early
    WHERE coalesce(b.ratio_from, b.ratio_to) IS NOT NULL
        AND r.ratio >= coalesce(b.ratio_from, 0) AND r.ratio < coalesce(b.ratio_to, 'infinity'::DOUBLE)
) ANTI JOIN availability_matches USING (supplier, fruit, base, period);

CREATE VIEW still_ripe AS FROM ripe SEMI JOIN remaining_periods USING (period);
