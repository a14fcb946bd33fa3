SELECT t.* FROM plant_periods t JOIN periods USING (period) ORDER BY lower(site), site, "start";
