// Starts the page.

import { paintArrows } from "arrows";
import { document, requestAnimationFrame } from "browser";
import { paintContours } from "contours";
import { startControls } from "controls";
import { about, core } from "data";
import { startDetail } from "detail";
import { byId } from "dom";
import { startEnvironment } from "environment";
import { paintFootprints, paintSelection } from "footprints";
import { roundRisksTo } from "format";
import { startFrames } from "frames";
import { paintBoundaries, paintGrid, paintPlotPlan } from "ground";
import { insetShown, paintInset, startInset } from "inset";
import { paintLabels } from "labels";
import { paintLegendHint, startLegend } from "legend";
import { startPanel } from "panel";
import { startPeople } from "people";
import { paintWith, repaint } from "plan";
import { paintHighlight, startPointer } from "pointer";
import { paintProbe, startProbe } from "probe";
import { paintReceptors } from "receptors";
import { state, watch } from "state";
import { paintLosses, paintStory, reached, startStepper } from "stepper";
import { paintTiles } from "tiles";
import { paintWaters } from "waters";
import { paintZones, startZones } from "zones";

document.body.style.setProperty("--people", about.people_colour);
if (core.bands.measure.length) roundRisksTo(about.band_digits);

startControls();
startLegend();
startPanel();
startDetail();
startPeople();
startEnvironment();
startFrames();
startInset();
startPointer();
startZones();
startProbe();
startStepper();

paintWith(
  paintGrid,
  paintTiles,
  paintPlotPlan,
  paintWaters,
  paintContours,
  paintBoundaries,
  paintZones,
  paintLosses,
  paintInset,
  (pen, view) => paintFootprints(pen, view, reached()),
  paintReceptors,
  paintHighlight,
  paintSelection,
  paintArrows,
  paintStory,
  paintProbe,
  paintLegendHint,
  (pen, view) => paintLabels(pen, view, reached(), !insetShown()),
);
watch(Object.keys(state), repaint);

byId("loading").remove();
requestAnimationFrame(() => (document.body.dataset.ready = "true"));
