-- Who endangers each item in page_items, and whom it endangers. An item that is among the first
-- few under any hazard is named under all; the rest are summed with a null other_id.
-- There can be millions of pairs, so they are summed as numbers.
WITH named AS (SELECT id, rowid::INTEGER AS other FROM equipment),
kinds AS (SELECT hazard, rowid::SMALLINT AS kind FROM hazards),
sides AS (
    SELECT target_id AS id, true AS suffers, source_id AS other_id, hazard, frequency_per_year
    FROM domino_sources
    UNION ALL
    SELECT source_id, false, target_id, hazard, frequency_per_year FROM domino_sources
), pairs AS (
    SELECT item::INTEGER AS item, suffers, other, kind, sum(frequency_per_year) AS per_year
    FROM sides JOIN page_items USING (id) JOIN named ON named.id = other_id JOIN kinds USING (hazard)
    WHERE frequency_per_year > 0 GROUP BY ALL
), leading_pairs AS (
    SELECT DISTINCT item, suffers, other, true AS leads FROM (
        SELECT item, suffers, unnest(arg_max(other, per_year, $most)) AS other
        FROM pairs GROUP BY item, suffers, kind
    )
), summed AS (
    SELECT item, suffers, if(leads, other, NULL) AS other, kind, sum(per_year) AS per_year
    FROM pairs LEFT JOIN leading_pairs USING (item, suffers, other)
    GROUP BY ALL
)
SELECT p.block, p.item, if(suffers, 'suffers', 'starts') AS side, named.id AS other_id, hazard,
       per_year AS frequency_per_year
FROM summed JOIN page_items p USING (item) JOIN kinds USING (kind) LEFT JOIN named USING (other)
ORDER BY ALL
