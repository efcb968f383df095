"""Words of `not_assessed` by which the readers of a result know a gap."""

NO_FAILURE_DATA = "No failure data for a hazardous inventory"
