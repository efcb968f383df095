-- Who endangers each item in page_items, or whom it endangers, by $side. An item that is among the
-- first few under any hazard is named under all; the rest are summed with a null other_id.
-- There can be millions of pairs, so they are summed as numbers.
WITH named AS (SELECT id, rowid::INTEGER AS other FROM equipment),
kinds AS (SELECT hazard, rowid::SMALLINT AS kind FROM hazards),
sides AS (
    SELECT if($side = 'suffers', target_id, source_id) AS id,
           if($side = 'suffers', source_id, target_id) AS other_id, hazard, frequency_per_year
    FROM domino_sources
), pairs AS (
    SELECT item::INTEGER AS item, other, kind, sum(frequency_per_year) AS per_year
    FROM sides JOIN page_items USING (id) JOIN named ON named.id = other_id JOIN kinds USING (hazard)
    WHERE frequency_per_year > 0 GROUP BY ALL
), leading_pairs AS (
    SELECT DISTINCT item, other, true AS leads FROM (
        SELECT item, unnest(arg_max(other, per_year, $most)) AS other
        FROM pairs GROUP BY item, kind
    )
), summed AS (
    SELECT item, if(leads, other, NULL) AS other, kind, sum(per_year) AS per_year
    FROM pairs LEFT JOIN leading_pairs USING (item, other)
    GROUP BY ALL
)
SELECT p.block, p.item, $side AS side, named.id AS other_id, hazard,
       per_year AS frequency_per_year
FROM summed JOIN page_items p USING (item) JOIN kinds USING (kind) LEFT JOIN named USING (other)
ORDER BY ALL
