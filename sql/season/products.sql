SELECT product, ratio_min, ratio_max, coalesce(ratio_target, (ratio_min + ratio_max) / 2) AS ratio_target, goal_weight,
    p.family, as_concentrate
FROM products p JOIN items ON item = product ORDER BY lower(product), product;
