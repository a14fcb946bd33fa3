-- The ships that a voyage without a timetable has, as rows of `sailings`.
SELECT origin, destination, leaves AS date, family
FROM sailing_days ANTI JOIN sailings USING (origin, destination) SEMI JOIN usable_lanes USING (origin, destination, family)
ORDER BY ALL;
