-- No lot ends exactly on its forecast. A miss is large if it is a truck's load and a tenth of the lot, or a
-- two-hundredth of the season's crop. The small ones are told only if together they lean one way.
WITH season AS (
    SELECT sum(forecast) / 200 AS much, (SELECT median(boxes_per_tonne) FROM yields) AS boxes_per_tonne FROM lots
), left_over AS (
    SELECT *, format('{} / {}', supplier, fruit) AS lot, written_off AND boxes >= 1 AS is_lost,
        (supplier, fruit) IN (SELECT supplier, fruit FROM still_ripe) AS is_ripe,
        (supplier, fruit) IN (SELECT supplier, fruit FROM ripe) AS was_ripe
    FROM lots, season
), misses AS (
    SELECT *, abs(miss) >= 1 AND (abs(miss) > much OR abs(miss) > greatest(500, forecast / 10)) AS is_large
    FROM (SELECT *, if(harvested > forecast, harvested - forecast, -boxes) AS miss FROM left_over)
    WHERE harvested > forecast OR (is_lost AND was_ripe AND NOT is_ripe)
)
SELECT 'warning' AS severity, 'harvest_forecast' AS "table", _file, _row, 'boxes' AS "column",
    if(miss > 0,
        say('{lot} is forecast at {forecast:,} boxes, but {picked:,} are already picked. Nothing more is planned '
        || 'from it. Raise the forecast, or mark the lot as finished.',
        {lot: lot, forecast: forecast::BIGINT, picked: harvested::BIGINT}),
        say('{boxes:,} boxes of {lot} are written off: the lot is available in none of the remaining periods. '
        || 'Make it available for longer, or mark it as finished.', {boxes: boxes::BIGINT, lot: lot})) AS message,
    'lot off its forecast' AS kind,
    if(miss > 0, say('{lot} ({boxes:,} boxes over)', {lot: lot, boxes: miss::BIGINT}),
        say('{lot} ({boxes:,} boxes written off)', {lot: lot, boxes: -miss::BIGINT})) AS subject,
    abs(miss) / boxes_per_tonne AS stake
FROM misses WHERE is_large
UNION ALL
SELECT 'warning', 'harvest_forecast', NULL, NULL, 'boxes',
    say('{lots:,} lots ended near their forecasts, but together they missed them by {boxes:,} boxes, or '
        || '{share:+.0%}. Check whether the forecasts of the lots still to be picked lean the same way.',
        {lots: count(*), boxes: abs(sum(miss))::BIGINT, share: sum(miss) / sum(forecast)}),
    'lot off its forecast', say('{lots:,} small misses ({boxes:,} boxes)', {lots: count(*), boxes: abs(sum(miss))::BIGINT}),
    abs(sum(miss)) / boxes_per_tonne
FROM misses WHERE NOT is_large GROUP BY much, boxes_per_tonne
HAVING abs(sum(miss)) > greatest(much, 0.03 * sum(forecast), 1) AND EXISTS (FROM lots WHERE NOT written_off AND boxes >= 1)
UNION ALL
SELECT 'warning', 'harvest_forecast', _file, _row, 'boxes',
    if(is_ripe,
        say('{boxes:,} boxes of {lot} are written off: the lot is ripe only while no plant can take it. Check haulage and plants.',
            {boxes: boxes::BIGINT, lot: lot}),
        say('{boxes:,} boxes of {lot} are written off: the lot is never available. Check availability or maturation.',
            {boxes: boxes::BIGINT, lot: lot})),
    'lot out of reach', say('{lot} ({boxes:,} boxes)', {lot: lot, boxes: boxes::BIGINT}), boxes / boxes_per_tonne
FROM left_over WHERE is_lost AND (NOT was_ripe OR (is_ripe AND (harvested = 0 OR boxes > least(much, forecast / 10))));
