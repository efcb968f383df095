-- Give each outcome its footprint, and publish the distances of each release.

INSERT INTO outcome_scenarios BY NAME
SELECT release_id, branch, outcome, scenario_id
FROM outcome_cases o
JOIN case_scenarios USING (case_id)
SEMI JOIN harm_footprints USING (scenario_id)
ORDER BY o.rowid;

-- Where barriers give a release several sizes of one outcome, the farthest is published.
INSERT INTO effect_distances BY NAME
WITH reached AS (
    SELECT release_id, outcome, scenario_id, min(o.rowid) AS position
    FROM outcome_cases o
    JOIN case_scenarios USING (case_id)
    GROUP BY ALL
),
classes AS (SELECT DISTINCT stability, wind_m_s FROM weather),
-- A scenario's null weather stands for every class.
matching AS (
    SELECT c.*, s.stability AS for_stability, s.wind_m_s AS for_wind_m_s
    FROM classes c, LATERAL (
        VALUES (c.stability, c.wind_m_s), (NULL, c.wind_m_s), (NULL, NULL)
    ) s(stability, wind_m_s)
)
SELECT release_id, outcome, m.stability, m.wind_m_s, quantity, threshold, criterion, distance_m, basis
FROM reached
JOIN scenario_distances d USING (scenario_id)
JOIN matching m
    ON d.stability IS NOT DISTINCT FROM for_stability
    AND d.wind_m_s IS NOT DISTINCT FROM for_wind_m_s
-- A cloud that explodes also burns, which is published with its flash fire.
WHERE NOT (outcome = 'explosion' AND quantity = 'lfl')
QUALIFY row_number() OVER (
    PARTITION BY release_id, outcome, m.stability, m.wind_m_s, quantity,
        criterion, if(criterion IS NULL, threshold, 0)
    ORDER BY distance_m DESC, d.rowid
) = 1
ORDER BY position, m.stability, m.wind_m_s, d.rowid;
