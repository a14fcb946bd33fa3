-- The boxes of each lot's forecast that no log will ever show: they fell, or no plant takes the supplier's fruit.
SELECT supplier, fruit,
    if(supplier IN (SELECT supplier FROM deliveries), greatest(0, forecast - harvested - boxes), forecast) AS boxes
FROM lots ORDER BY ALL;
