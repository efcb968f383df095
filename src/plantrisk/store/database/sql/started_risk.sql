-- What risk.started takes, and the sums of what it gives. The model's views must exist.

CREATE OR REPLACE TEMP MACRO steady_sum(x) AS coalesce(list_sum(list_sort(list(x))), 0);

CREATE OR REPLACE TEMP VIEW suffered_risk AS
SELECT hazard, origin, item,
       steady_sum(frequency_per_year) AS total_per_year,
       steady_sum(if(ignited, frequency_per_year, 0)) AS fire_per_year,
       steady_sum(if(ignited, 0, frequency_per_year)) AS dispersion_per_year,
       steady_sum(frequency_per_year * deaths) AS deaths_per_year,
       steady_sum(COLUMNS('_kg_per_year$|^(risk_value|lethal_area_m2_per_year|major_per_year)$')),
       bool_or(r.risk_value IS NULL) AS unknown_value,
       bool_or(r.lethal_area_m2_per_year IS NULL) AS unknown_area
FROM branch_risk r JOIN model_items ON id = equipment_id
LEFT JOIN branch_deaths USING (release_id, branch)
GROUP BY hazard, origin, item;

CREATE OR REPLACE TEMP VIEW started_rows AS
SELECT equipment_id, hazard, item FROM hazard_risk h JOIN model_items ON id = equipment_id
ORDER BY h.rowid;

CREATE OR REPLACE TEMP VIEW started_sums AS
SELECT * EXCLUDE (unknown, unknown_area) REPLACE (
    if(unknown AND risk_value = 0, NULL, risk_value) AS risk_value,
    if(unknown_area AND lethal_area_m2_per_year = 0, NULL, lethal_area_m2_per_year)
        AS lethal_area_m2_per_year
)
FROM (
    SELECT e.id AS equipment_id, bool_or(risk_value IS NULL) AS unknown,
           bool_or(lethal_area_m2_per_year IS NULL) AS unknown_area,
           list_sum(list(COLUMNS('_per_year$|^risk_value$') ORDER BY hazard))
    FROM (SELECT id FROM equipment) e LEFT JOIN started_hazard_risk h ON h.equipment_id = e.id
    GROUP BY e.id
);
