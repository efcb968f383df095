-- The initiating releases of $items, with where each frequency comes from. A pipe's points are
-- taken together.
WITH cited AS (
    SELECT file, row, any_value(source) AS source FROM (
        SELECT file, row, source FROM input_human_error UNION ALL
        SELECT file, row, source FROM input_terrorism UNION ALL
        SELECT file, row, source FROM input_other_events UNION ALL
        SELECT file, row, source FROM input_parts_count UNION ALL
        SELECT file, row, source FROM input_seismic UNION ALL
        SELECT file, row, source FROM input_flood UNION ALL
        SELECT file, row, source FROM input_hazard_curves
    ) GROUP BY ALL
), typicals AS (
    SELECT 'parts_count' AS hazard, typical AS event,
           string_agg(DISTINCT source, '; ' ORDER BY source) AS source
    FROM input_typicals GROUP BY ALL
), own AS (
    SELECT *, rowid AS position FROM releases
    WHERE origin = 'initiating' AND frequency_per_year > 0
      AND equipment_id IN (SELECT unnest($items))
), lit AS (
    SELECT release_id, sum(frequency_per_year) AS per_year FROM branches
    SEMI JOIN own USING (release_id) WHERE ignited GROUP BY ALL
)
SELECT equipment_id, hazard, event, release, sum(r.frequency_per_year) AS frequency_per_year,
       -- Fuel that is never let ignite is not assessed, which is not 0.
       coalesce(sum(lit.per_year), if(bool_or(unlit), NULL, 0)) / sum(r.frequency_per_year)
           AS ignited_share,
       max(rate_kg_s) AS rate_kg_s, max(mass_kg) AS mass_kg,
       nullif(concat_ws('; ', r.source, t.source, c.source), '') AS source, r.file, r.row
FROM own r JOIN equipment e ON e.id = equipment_id
LEFT JOIN lit USING (release_id) LEFT JOIN typicals t USING (hazard, event)
LEFT JOIN (
    SELECT DISTINCT equipment_id, hazard, true AS unlit FROM not_assessed
    WHERE frequency_per_year IS NOT NULL
) USING (equipment_id, hazard)
LEFT JOIN cited c ON (c.file, c.row) = (r.file, r.row)
GROUP BY e.rowid, equipment_id, hazard, event, release, r.source, t.source, c.source, r.file, r.row
ORDER BY e.rowid, min(position)
