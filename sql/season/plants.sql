SELECT '' AS site, period FROM remaining_periods ORDER BY "start";
