"""Presets: sets of defaults for other settings. A study's format picks one."""

from typing import Any, Literal

from pydantic import Field, model_validator

from plantrisk.plant.settings.section import Section

PRESET_OF_FORMAT = {1: "pec", 2: "physical"}
LATEST_FORMAT = max(PRESET_OF_FORMAT)
# What `physical` changes. The declared default of each setting is that of `pec`.
PHYSICAL: dict[str, Any] = {
    "event_trees": "generic",
    "delayed_ignition": "by_reach",
    "escalation": "physical",
    "fall": "geometric",
    "standard_frequencies": True,
    "default_fragility": True,
    "extend_curves": True,
    "environment_verdict": "always",
    "improvement_measures": 20,
    "rank_by": ("deaths_per_year", "lethal_area_m2_per_year"),
}


class PresetSettings(Section):
    preset: Literal["pec", "physical"] = Field(
        default="pec",
        description="Sets the defaults of other settings, and nothing else. `pec` is the method of "
        "the PEC report, and the default of format 1. `physical` is that of format 2.",
    )

    @model_validator(mode="before")
    @classmethod
    def _with_defaults(cls, given: Any) -> Any:
        if isinstance(given, dict) and given.get("preset") == "physical":
            return PHYSICAL | given
        return given
