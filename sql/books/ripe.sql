-- The bases that each lot's fruit could make in each period.
SELECT DISTINCT supplier, fruit, period, base, early FROM ripe JOIN bases USING (base) ORDER BY ALL;
