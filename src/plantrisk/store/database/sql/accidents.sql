-- The leading accidents, of those that are kept.

CREATE OR REPLACE TEMP MACRO weighed(x, weight, place) AS
if(count(*) = 1, min(x), sum(x * weight ORDER BY place) / sum(weight ORDER BY place));

CREATE OR REPLACE TEMP TABLE leading_accidents AS
WITH deaths AS (
    SELECT kind, list_sum(list_sort(list(shared))) AS deaths FROM harm_deaths GROUP BY kind
), areas AS (
    -- In whole mm2, which add up to the same in any order.
    SELECT accident, sum(hash(branch_row, split_from)) AS mark, sum(mm2) / 1e6 AS area
    FROM kept_losses LEFT JOIN (
        SELECT branch_row, split_from, ceil(1e6 * lethal_area_m2)::BIGINT AS mm2
        FROM branch_patterns JOIN branch_harms USING (release_id, branch) JOIN harm_areas USING (harm)
    ) USING (branch_row, split_from)
    GROUP BY accident
), weathered AS (
    SELECT accident, hazard, frequency_per_year, losses, mark,
           if(EXISTS (FROM input_population), coalesce(deaths, 0), NULL) AS deaths,
           coalesce(if(EXISTS (FROM input_population), deaths.deaths, area), 0) AS harm
    FROM kept_accidents LEFT JOIN kept_kinds USING (accident) LEFT JOIN deaths USING (kind)
    JOIN areas USING (accident)
), judged AS (
    -- The same losses in different winds are one accident, with the times of its likeliest wind.
    SELECT arg_min(accident, (-per_year, accident)) AS accident, hazard, losses,
           sum(per_year ORDER BY accident) AS frequency_per_year,
           weighed(deaths, per_year, accident) AS deaths,
           weighed(harm, per_year, accident) AS harm
    FROM (SELECT * RENAME (frequency_per_year AS per_year) FROM weathered)
    GROUP BY hazard, losses, mark
)
SELECT row_number() OVER (ORDER BY frequency_per_year DESC, accident) AS accident_id, *
FROM (
    (FROM judged ORDER BY frequency_per_year DESC, accident LIMIT getvariable('leading'))
    UNION (
        FROM judged WHERE losses > 1
        ORDER BY frequency_per_year DESC, accident LIMIT getvariable('leading')
    )
    UNION (FROM judged WHERE harm > 0 ORDER BY harm DESC, accident LIMIT getvariable('leading'))
    UNION (
        FROM judged WHERE harm > 0
        ORDER BY frequency_per_year * harm DESC, accident LIMIT getvariable('leading')
    )
    UNION (
        FROM judged WHERE harm > 0 AND losses > 1
        ORDER BY frequency_per_year * harm DESC, accident LIMIT getvariable('leading')
    )
);

INSERT INTO accidents BY NAME
SELECT accident_id, hazard, frequency_per_year, deaths, losses
FROM leading_accidents ORDER BY accident_id;

INSERT INTO accident_steps BY NAME
WITH steps AS (
    SELECT accident_id, l.*, r.equipment_id, r.origin, r.release, b.release_id, b.branch, b.ignited
    FROM kept_losses l JOIN leading_accidents USING (accident)
    JOIN possible_branches b ON b.rowid = branch_row JOIN possible_releases r USING (release_id)
), named AS (
    SELECT release_id, branch, string_agg(outcome, '+' ORDER BY outcome) AS outcomes
    FROM possible_outcomes SEMI JOIN steps USING (release_id, branch) GROUP BY ALL
)
SELECT s.accident_id, s.step, s.time_s, s.equipment_id, s.origin, cause.equipment_id AS source_id,
       s.release, if(s.split_from = -2 AND NOT s.ignited, 'none', outcomes) AS outcomes,
       if(contains(outcomes, 'boilover'), s.time_s + delay_s, NULL) AS boilover_s
FROM steps s LEFT JOIN named USING (release_id, branch)
LEFT JOIN boilover_delays USING (equipment_id)
LEFT JOIN steps cause ON cause.accident_id = s.accident_id AND cause.step = s.source
ORDER BY s.accident_id, s.step;

DROP TABLE leading_accidents;
