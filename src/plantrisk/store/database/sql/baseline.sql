-- The finished run in the terms of the cascade's model, whose views must exist.

-- Costs are those of risk.sql, for one occurrence, since a change can bring on a branch that the
-- run never reached.
CREATE OR REPLACE TEMP VIEW baseline_branches AS
WITH final AS (
    SELECT branch_row AS label,
           arg_min((harm, coalesce(deaths_alone, 0), lethal_area_m2), abs(split_from + 1)) AS f
    FROM branch_patterns JOIN branch_harms USING (release_id, branch) JOIN harm_areas USING (harm)
    LEFT JOIN branch_deaths USING (release_id, branch)
    GROUP BY branch_row
)
SELECT b.rowid AS label,
       coalesce(f[1], -1) AS harm,
       b.mass_kg * e.mass_fraction * if(b.ignited, getvariable('unburnt_share'), 1)
           AS contamination,
       coalesce(contamination / (1000 * s.threshold_t), 0) AS risk_value,
       if(b.ignited, b.mass_kg, 0) AS burnt,
       (NOT b.ignited)::DOUBLE AS dispersion,
       1::DOUBLE AS total,
       b.ignited::DOUBLE AS fire,
       coalesce(f[2], 0) AS deaths,
       coalesce(f[3], 0) AS lethal_area
FROM possible_branches b
JOIN possible_releases r USING (release_id)
JOIN equipment e ON e.id = r.equipment_id
JOIN substances s ON s.name = e.substance
LEFT JOIN final ON final.label = b.rowid
ORDER BY label;

CREATE OR REPLACE TEMP VIEW baseline_releases AS
SELECT r.rowid AS label, event, if(list_max(gain) > 0, gain, NULL) AS gain
FROM possible_releases r LEFT JOIN curve_profiles USING (release_id)
WHERE origin = 'initiating' ORDER BY label;
