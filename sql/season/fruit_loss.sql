-- only with: fruit_loss
SELECT * EXCLUDE ("start") FROM coming_losses ORDER BY lower(supplier), supplier, lower(fruit), fruit, "start";
