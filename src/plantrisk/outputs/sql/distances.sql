-- How far each outcome of $items reaches: in each weather class if $by_weather, else at the
-- farthest. A level that does not apply is null, and an unknown distance is infinite.
WITH happening AS (
    SELECT release_id, equipment_id, release, origin = 'fire' AS heated, outcome,
           sum(o.frequency_per_year) AS per_year
    FROM releases JOIN outcomes o USING (release_id)
    WHERE equipment_id IN (SELECT unnest($items)) AND o.frequency_per_year > 0 GROUP BY ALL
), frequencies AS (
    SELECT equipment_id, release, heated, outcome, sum(per_year) AS frequency_per_year
    FROM happening GROUP BY ALL
), reaches AS (
    SELECT equipment_id, release, heated, outcome, if($by_weather, stability, NULL) AS stability,
           if($by_weather, wind_m_s, NULL) AS wind_m_s,
           CASE WHEN quantity <> 'toxic_mg_m3' THEN quantity
                WHEN criterion = '1% lethality' THEN 'lethal'
                WHEN criterion IS NOT NULL THEN 'endpoint' END AS effect,
           if(quantity = 'toxic_mg_m3', NULL, threshold) AS level,
           max(coalesce(distance_m, 'inf')) AS m, max(basis) AS basis
    FROM effect_distances JOIN happening USING (release_id, outcome) GROUP BY ALL
)
SELECT equipment_id, substance, release, heated, outcome, frequency_per_year, stability, wind_m_s,
       max(m) FILTER (effect = 'heat_kw_m2' AND level = 37.5) AS heat_37_5_kw_m2_m,
       max(m) FILTER (effect = 'heat_kw_m2' AND level = 12.5) AS heat_12_5_kw_m2_m,
       max(m) FILTER (effect = 'heat_kw_m2' AND level = 7) AS heat_7_kw_m2_m,
       max(m) FILTER (effect = 'heat_kw_m2' AND level = 5) AS heat_5_kw_m2_m,
       max(m) FILTER (effect = 'heat_kw_m2' AND level = 3) AS heat_3_kw_m2_m,
       max(m) FILTER (effect = 'overpressure_kpa' AND level = 30) AS blast_30_kpa_m,
       max(m) FILTER (effect = 'overpressure_kpa' AND level = 14) AS blast_14_kpa_m,
       max(m) FILTER (effect = 'overpressure_kpa' AND level = 7) AS blast_7_kpa_m,
       max(m) FILTER (effect = 'overpressure_kpa' AND level = 3) AS blast_3_kpa_m,
       max(m) FILTER (effect = 'fragment_share' AND level = 0.2) AS fragments_80_percent_m,
       max(m) FILTER (effect = 'fragment_share' AND level = 0.01) AS fragments_99_percent_m,
       max(m) FILTER (effect = 'lfl' AND level = 1) AS lfl_m,
       max(m) FILTER (effect = 'lethal') AS toxic_lethal_m,
       max(m) FILTER (effect = 'endpoint') AS toxic_endpoint_m,
       isinf(max(m)) AS unknown, max(basis) AS basis
FROM reaches JOIN frequencies USING (equipment_id, release, heated, outcome)
JOIN equipment e ON e.id = equipment_id
GROUP BY e.rowid, equipment_id, substance, release, heated, outcome, frequency_per_year, stability,
         wind_m_s
ORDER BY e.rowid, heated, try_cast(rtrim(release, 'm') AS DOUBLE), release, outcome, stability,
         wind_m_s
