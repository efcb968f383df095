-- The harm to people, which is known only after the other measures of risk.sql.

-- What may kill and has no model is unknown, so that it ranks above what is harmless.
UPDATE branch_risk r SET lethal_area_m2_per_year = a.per_year
FROM (
    SELECT b.rowid AS position,
           coalesce(
               b.frequency_per_year * lethal_area_m2,
               if(unknown AND b.frequency_per_year > 0, NULL, 0)
           ) AS per_year
    FROM branch_risk b
    LEFT JOIN (FROM branch_harms JOIN harm_areas USING (harm)) USING (release_id, branch)
    LEFT JOIN (
        SELECT DISTINCT release_id, branch, true AS unknown
        FROM outcome_cases JOIN case_scenarios USING (case_id)
        SEMI JOIN unknown_scenarios USING (scenario_id)
    ) USING (release_id, branch)
    -- Rows are updated ten times faster in their own order.
    ORDER BY position
) a
WHERE r.rowid = a.position;

UPDATE hazard_risk r
SET deaths_per_year = s.deaths_per_year,
    lethal_area_m2_per_year = if(s.unknown AND s.area = 0, NULL, coalesce(s.area, 0))
FROM (
    SELECT equipment_id, hazard, d.deaths_per_year, area, unknown
    FROM hazard_risk
    LEFT JOIN societal_risk d USING (equipment_id, hazard)
    LEFT JOIN (
        SELECT equipment_id, hazard, bool_or(lethal_area_m2_per_year IS NULL) AS unknown,
               coalesce(list_sum(list_sort(list(lethal_area_m2_per_year))), 0) AS area
        FROM branch_risk GROUP BY ALL
    ) USING (equipment_id, hazard)
) s
WHERE r.equipment_id = s.equipment_id AND r.hazard = s.hazard;
