-- only with: sailings
SELECT origin, destination, date, family, period, tonnes, s._file, s._row
FROM sailings s JOIN remaining_periods ON date BETWEEN begins AND "end"
ORDER BY lower(origin), origin, lower(destination), destination, date, lower(family), family;
