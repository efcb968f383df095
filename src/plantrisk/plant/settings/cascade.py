"""Settings for the cascade solvers."""

from pydantic import Field

from plantrisk.plant.settings.section import Section


class CascadeSettings(Section):
    seed: int = Field(default=1, ge=0, lt=2**63, description="Seeds everything that is sampled.")
    sampling_error: float = Field(
        default=0.01,
        gt=0,
        lt=1,
        description="A sampled cascade goes on until 95 % of its items have a standard error "
        "within this share of their total frequency.",
    )
    max_samples_per_item: int = Field(
        default=1_000_000,
        ge=1,
        le=10**12,
        description="A sampled cascade stops short, with a warning, once it has simulated this "
        "many failures for each of its items. With summed heat, a site counts as 4 items and one "
        "more for each 1,000 that it has.",
    )
    max_stories: int = Field(
        default=1000,
        ge=0,
        le=1_000_000,
        description="How many of the most frequent stories are stored, for each hazard and vector.",
    )
    story_cutoff_per_year: float = Field(
        default=0.0, ge=0, description="Stories that are rarer than this are left out."
    )
    improvement_candidates: int = Field(
        default=6,
        ge=0,
        le=1000,
        description="How many of the most promising changes of each kind are worked out in "
        "`improvements`. With 0 there are no improvements at all.",
    )
    improvement_measures: int = Field(
        default=0,
        ge=0,
        le=100,
        description="How many of the most promising measures, such as anchoring or fireproofing, "
        "are worked out in `improvements`.",
    )
