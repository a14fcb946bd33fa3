SELECT 'warning' AS severity, 'harvest_forecast' AS "table", _file, _row, 'boxes' AS "column",
    format('{} / {} is forecast at {:,} boxes, but {:,} are already picked. Nothing more is planned from it.',
        supplier, fruit, forecast::BIGINT, harvested::BIGINT) AS message
FROM lots WHERE harvested > forecast * (1 + 1e-9) + 1e-6
UNION ALL
SELECT 'warning', 'harvest_forecast', _file, _row, 'boxes',
    format('{:,} boxes of {} / {} are written off: the lot is {}.', boxes::BIGINT, supplier, fruit,
        CASE WHEN (supplier, fruit) IN (SELECT supplier, fruit FROM still_ripe)
                THEN 'ripe only while no plant can take it. Check haulage and plants'
            WHEN (supplier, fruit) IN (SELECT supplier, fruit FROM ripe) THEN 'available in none of the remaining periods'
            ELSE 'never available. Check availability or maturation'
        END)
FROM lots WHERE written_off AND boxes >= 1;  -- fruit_loss leaves part of a box on a lot that is picked clean
