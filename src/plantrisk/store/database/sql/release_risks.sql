-- What measures could bear on: each release's part of the figure that ranks them.

CREATE OR REPLACE TEMP VIEW release_risks AS
WITH figures AS (
    SELECT equipment_id, hazard, origin, release_id, branch,
           coalesce(CASE getvariable('lead')
               WHEN 'deaths_per_year' THEN frequency_per_year * deaths
               WHEN 'lethal_area_m2_per_year' THEN lethal_area_m2_per_year
               WHEN 'risk_value' THEN risk_value
               WHEN 'contamination_kg_per_year' THEN contamination_kg_per_year
               WHEN 'burnt_kg_per_year' THEN burnt_kg_per_year
               WHEN 'fire_per_year' THEN frequency_per_year * ignited::INTEGER
               WHEN 'dispersion_per_year' THEN frequency_per_year * (NOT ignited)::INTEGER
               ELSE frequency_per_year
           END, 0) AS figure
    FROM branch_risk LEFT JOIN branch_deaths USING (release_id, branch)
), own AS (
    SELECT equipment_id, hazard, origin, release_id, steady_sum(figure) AS own FROM figures GROUP BY ALL
), victims AS (
    SELECT equipment_id AS target_id, hazard, origin AS vector,
           steady_sum(own) / nullif(steady_sum(frequency_per_year), 0) AS each
    FROM own JOIN (SELECT release_id, frequency_per_year FROM releases) USING (release_id)
    GROUP BY ALL
), set_off AS (
    SELECT source_id AS equipment_id, hazard, steady_sum(frequency_per_year * each) AS dominoes
    FROM domino_sources JOIN victims USING (target_id, hazard, vector) GROUP BY ALL
)
SELECT equipment_id AS id, hazard, origin, own,
       -- An item's releases share its dominoes by their frequency.
       own + coalesce(dominoes * r.frequency_per_year / nullif(
           sum(r.frequency_per_year) OVER (PARTITION BY equipment_id, hazard, origin), 0
       ), 0) AS started,
       coalesce(r.duration_s > getvariable('isolation_s'), false) AS lasts,
       (equipment_id, hazard) IN (
           SELECT (equipment_id, hazard) FROM fragility_curves
           WHERE applies_to = 'hazus_unanchored'
              OR hazard = 'flood' AND release_id IN (SELECT release_id FROM releases WHERE event <> 'fragility')
       ) AS loose
FROM own
JOIN (SELECT release_id, frequency_per_year, duration_s FROM releases) r USING (release_id)
LEFT JOIN set_off USING (equipment_id, hazard)
ORDER BY release_id;
