FROM lots ORDER BY lower(supplier), supplier, lower(fruit), fruit;
