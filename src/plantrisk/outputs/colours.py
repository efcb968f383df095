"""The colours that mean the same in every chart, on the map and in the report."""

from itertools import cycle

from plantrisk.store.database.run_store import RunStore

INK, FAINT = "#1b2430", "#dde1e6"
# By the power of ten of the level. Okabe and Ito's colours, which can be told apart with any
# colour vision.
CONTOUR_COLOURS = {-4: "#000000", -5: "#d55e00", -6: "#0072b2", -7: "#009e73", -8: "#56b4e9"}
PEOPLE_COLOUR = "#7b3294"
# ColorBrewer's YlOrRd (Cynthia Brewer). It darkens steadily, so it prints in grey.
RISK_RAMP = ("#ffeda0", "#fed976", "#feb24c", "#fd8d3c", "#fc4e2a", "#e31a1c", "#bd0026", "#800026")
# Paul Tol's muted scheme, which is made to be told apart with any colour vision.
_MUTED = ("#332288", "#88ccee", "#aa4499", "#999933", "#44aa99", "#cc6677", "#117733", "#882255")


def hazard_colours(store: RunStore) -> dict[str, str]:
    return dict(zip(store.read("hazards")["hazard"], cycle(_MUTED), strict=False))
