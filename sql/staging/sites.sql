-- A season without `sites` has one site, with no name. It blends, and its plant is that of `periods`.
CREATE VIEW places AS
SELECT site, blending = 1 AS blending, tank_tonnes, _file, _row FROM sites
UNION ALL SELECT '', true, NULL, NULL, NULL WHERE NOT EXISTS (FROM sites);

-- Where each supplier can deliver, and at what price. With no haulage table, anywhere for free.
CREATE VIEW deliveries AS
SELECT DISTINCT supplier, site, price AS haulage FROM haulage_matches
UNION ALL SELECT supplier, site, 0 FROM suppliers, places WHERE NOT EXISTS (FROM haulage);
