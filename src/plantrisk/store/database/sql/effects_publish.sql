-- Give each outcome its footprint, and list the scenarios of each release for its distances.

INSERT INTO outcome_scenarios BY NAME
SELECT release_id, branch, outcome, scenario_id
FROM outcome_cases o
JOIN case_scenarios USING (case_id)
SEMI JOIN harm_footprints USING (scenario_id)
ORDER BY o.rowid;

CREATE OR REPLACE TEMP VIEW reached_scenarios AS
SELECT release_id, outcome, scenario_id, min(o.rowid) AS position
FROM outcome_cases o
JOIN case_scenarios USING (case_id)
GROUP BY ALL
ORDER BY position, scenario_id;
