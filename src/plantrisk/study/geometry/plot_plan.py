"""The plot plan: an image to draw under the map, placed by its world file or by its edges."""

import struct
from pathlib import Path

import numpy as np
import pandas as pd
import shapely

from plantrisk.plant.arrays import Floats
from plantrisk.plant.errors import Fault
from plantrisk.plant.settings import Site
from plantrisk.study.faults import Report
from plantrisk.study.files.folder import IMAGES, is_plot_plan, study_files
from plantrisk.study.files.readers.sheet import UnreadableError
from plantrisk.study.geometry.positions import Placer
from plantrisk.study.schema.settings import SETTINGS_FILE

MAX_IMAGE_BYTES = 20_000_000
_WORLD_FILES = (".pgw", ".pngw", ".jgw", ".jpgw", ".jpegw", ".wld")
_CORNERS = [f"{c}_{axis}_m" for c in ("top_left", "top_right", "bottom_left") for axis in "xy"]


def read_plot_plan(
    folder: Path, site: Site, placer: Placer, equipment: pd.DataFrame, report: Report
) -> pd.DataFrame:
    """One row, or none where the study has no plot plan."""
    paths = [p for p in study_files(folder) if is_plot_plan(p) and p.parent == folder.absolute()]
    images = [path for path in paths if path.suffix.lower() in IMAGES]
    if not images:
        for name in [path.name for path in paths] or ["plot_plan_bounds"] * bool(
            site.plot_plan_bounds
        ):
            report.warn(
                f"{name} is not used: a plot plan is plot_plan.png or plot_plan.jpg.", kind="unused"
            )
        return pd.DataFrame()
    image = images[0]
    try:
        if len(images) > 1:
            raise _refusal("There are two plot plans", "Keep one", images[1].name)
        if image.stat().st_size > MAX_IMAGE_BYTES:
            problem = f"The image is over the limit of {MAX_IMAGE_BYTES // 1_000_000} MB"
            raise _refusal(problem, "Save it smaller, since the map holds all of it", image.name)
        data = image.read_bytes()
        media_type, width_px, height_px = _measure(data, image.name)
        world = [path for path in paths if path.suffix.lower() in _WORLD_FILES]
        corners = _corners(site, world, image.name, width_px, height_px)
    except UnreadableError as error:
        report.add([error.fault])
        return pd.DataFrame()
    corners_m = placer.grid.place(corners, placer.drawing_crs)
    if len(equipment) and not _shows_any(corners_m, equipment):
        remedy = "Place it in the coordinates of the equipment"
        report.add([Fault("The plot plan covers none of the items", remedy, image.name)])
    row = {"file": image.name, "media_type": media_type, "image": data}
    row_px = {"width_px": width_px, "height_px": height_px}
    return pd.DataFrame([{**row, **row_px, **dict(zip(_CORNERS, corners_m.ravel(), strict=True))}])


def _refusal(problem: str, remedy: str, file: str) -> UnreadableError:
    return UnreadableError(Fault(problem, remedy, file))


def _measure(data: bytes, file: str) -> tuple[str, int, int]:
    """The media type, width and height, from the header of a PNG or the frame of a JPEG."""
    if data.startswith(b"\x89PNG\r\n\x1a\n") and data[12:16] == b"IHDR" and len(data) >= 24:
        width, height = struct.unpack_from(">II", data, 16)
        return "image/png", width, height
    at = 2 if data.startswith(b"\xff\xd8") else len(data)
    while at + 9 <= len(data) and data[at] == 0xFF:
        marker, length, _, height, width = struct.unpack_from(">BHBHH", data, at + 1)
        if 0xC0 <= marker <= 0xCF and marker not in (0xC4, 0xC8, 0xCC):
            return "image/jpeg", width, height
        at += 1 if marker == 0xFF else 2 + length
    raise _refusal("This is not a PNG or JPEG image", "Save it as one", file)


def _corners(site: Site, world: list[Path], image: str, width_px: int, height_px: int) -> Floats:
    """Top left, top right and bottom left, in the study's coordinates."""
    if len(world) + bool(site.plot_plan_bounds) != 1:
        problem = "The plot plan is placed twice" if world else "The plot plan has no position"
        remedy = "Give either a world file, such as plot_plan.pgw, or plot_plan_bounds under [site]"
        raise _refusal(problem, remedy, image)
    if site.plot_plan_bounds:
        left, bottom, right, top = site.plot_plan_bounds
        if left >= right or bottom >= top:
            remedy = "Give the edges as [left, bottom, right, top]"
            raise _refusal("Setting site.plot_plan_bounds is out of order", remedy, SETTINGS_FILE)
        return np.array([[left, top], [right, top], [left, bottom]])
    try:
        text = world[0].read_text(encoding="utf-8-sig").replace(",", ".")
        across, down, first = np.array(text.split(), dtype=float).reshape(3, 2)
    except ValueError as error:
        raise _refusal(
            "A world file holds six numbers", "Export it again", world[0].name
        ) from error
    # A world file gives the middle of the first pixel.
    corner = first - (across + down) / 2
    return np.array([corner, corner + across * width_px, corner + down * height_px])


def _shows_any(corners_m: Floats, equipment: pd.DataFrame) -> bool:
    if not np.isfinite(corners_m).all():
        return False
    top_left, top_right, bottom_left = corners_m
    sheet = shapely.Polygon([top_left, top_right, top_right + bottom_left - top_left, bottom_left])
    return bool(shapely.intersects_xy(sheet, equipment["x_m"], equipment["y_m"]).any())
