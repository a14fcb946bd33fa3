SELECT product, ratio_min, ratio_max, coalesce(ratio_target, (ratio_min + ratio_max) / 2) AS ratio_target, goal_weight
FROM products ORDER BY lower(product), product;
