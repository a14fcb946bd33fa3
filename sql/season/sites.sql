FROM places ORDER BY lower(site), site;
