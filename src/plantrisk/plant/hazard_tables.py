"""The hazards that come from a table of frequencies, in the order in which they are read."""

HAZARD_TABLES = (
    "parts_count",
    "equipment_failure",
    "human_error",
    "terrorism",
    "earthquake",
    "flood",
    "other_events",
)
