-- only with: family_limits
SELECT DISTINCT ON (family, site, period) t.* REPLACE (max_boxes * share_left AS max_boxes)
FROM family_limits_matches t JOIN remaining_periods USING (period)
ORDER BY lower(family), family, lower(site), site, "start", t._row;
