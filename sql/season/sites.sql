-- Where juice can be sent on or sold, none that does not exist may be: so nothing but demand may be owed.
SELECT *, EXISTS (FROM sites) OR EXISTS (FROM sales) AS owes_only_customers FROM places ORDER BY lower(site), site;
