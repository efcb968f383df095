-- What the figures leave out, by its kind. risk/people/gaps.py has the words for each.

CREATE OR REPLACE TEMP VIEW gaps AS
WITH items AS (
    SELECT e.*, e.rowid AS position,
           (inventory_kg > 0 OR flow_kg_s > 0) AND (
               coalesce(flammable, true) OR coalesce(toxic, true) OR threshold_t IS NOT NULL
               OR explosive_decomposition_probability > 0
           ) AS hazardous
    FROM equipment e JOIN substances s ON s.name = e.substance
), natural_hazards AS (
    SELECT unnest(['earthquake', 'flood']) AS hazard UNION SELECT hazard FROM hazard_curves
), rated AS (
    -- A natural hazard says nothing of leaks in normal operation. It stands for an item's failure
    -- data only where the study itself says how the item fails under it, and the item does.
    SELECT DISTINCT id FROM possible_releases r JOIN equipment e ON id = equipment_id
    WHERE origin = 'initiating' AND (
        hazard NOT IN (FROM natural_hazards) OR frequency_per_year > 0 AND (
            r.source IS NULL OR (hazard = 'earthquake' AND seismic_class IS NOT NULL)
        )
    )
), unrated AS (
    FROM items ANTI JOIN rated USING (id) WHERE hazardous
), site (kind, applies) AS (
    VALUES ('no_hazard', NOT EXISTS (FROM hazards WHERE has_data)),
           ('no_population', NOT EXISTS (FROM input_population))
)
SELECT kind, NULL::VARCHAR AS equipment_id, NULL::VARCHAR AS hazard, NULL::VARCHAR AS outcome,
       NULL::VARCHAR AS substance, NULL::DOUBLE AS frequency_per_year, 0 AS position
FROM site WHERE applies
UNION ALL BY NAME
SELECT 'no_failure_data' AS kind, id AS equipment_id, position FROM unrated
UNION ALL BY NAME
SELECT 'no_model' AS kind, equipment_id, what AS outcome, substance, frequency_per_year, position
FROM harm_gaps JOIN items ON id = equipment_id
UNION ALL BY NAME
SELECT 'no_hazard_data' AS kind, hazard, rowid AS position FROM hazards
WHERE NOT has_data AND hazard <> 'equipment_failure' AND NOT (
    hazard = 'parts_count' AND EXISTS (FROM hazards WHERE hazard = 'equipment_failure' AND has_data)
)
UNION ALL BY NAME
SELECT 'left_out_of_table' AS kind, equipment_id, hazard, position
FROM missing_data m JOIN items ON id = equipment_id
-- A parts count and standard frequencies stand in for each other.
WHERE hazard NOT IN ('parts_count', 'equipment_failure') OR equipment_id NOT IN (
    SELECT equipment_id FROM possible_releases
    WHERE origin = 'initiating' AND hazard IN ('parts_count', 'equipment_failure')
)
UNION ALL BY NAME
SELECT if(hazard IN (SELECT unnest(getvariable('unsettled'))), 'ignition_unsettled', 'no_ignition')
       AS kind, equipment_id, hazard, position,
       sum(frequency_per_year) AS frequency_per_year
FROM releases r JOIN items ON id = equipment_id
WHERE origin = 'initiating' AND frequency_per_year > 0
  AND hazard IN (SELECT hazard FROM hazards WHERE NOT ignites)
  AND items.substance IN (SELECT name FROM substances WHERE flammable)
GROUP BY ALL
UNION ALL BY NAME
SELECT 'no_hot_burst' AS kind, id AS equipment_id, position FROM items
WHERE id IN (SELECT unnest(getvariable('unburst')))
UNION ALL BY NAME
SELECT 'no_blast_domino' AS kind, id AS equipment_id, position FROM items
WHERE NOT getvariable('physical') AND (SELECT count(*) FROM equipment) > 1 AND id IN (
    SELECT equipment_id FROM outcomes o JOIN releases USING (release_id)
    WHERE o.frequency_per_year > 0
      AND outcome IN ('explosion', 'dust_explosion', 'overpressure', 'missiles', 'fireball')
);
