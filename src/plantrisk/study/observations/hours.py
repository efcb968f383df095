"""Observations as a fair sample of the year: one an hour, each with its class and its weight."""

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd
import pyproj

from plantrisk.physics.stability import Times, is_day, sun_altitude_deg, turner_class
from plantrisk.plant.arrays import Flags, Floats
from plantrisk.plant.errors import Fault, Finding
from plantrisk.study.faults import Report
from plantrisk.study.files.readers.sheet import UnreadableError

Place = tuple[float, float]
# Our assumptions. Beyond this distance a station may have other winds than the plant.
FAR_KM = 50.0
# A month's days or nights with fewer observations than this cannot stand for the month.
FEWEST_IN_MONTH = 20
# Where fewer of the hours have a report at one minute, the file has no routine.
ROUTINE_SHARE = 0.25
# The daily wave of temperature peaks near 15:00 by the sun. Further off, the clock is doubted.
WARMEST_H, CLOCK_DOUBT_H = 15.0, 3.0
# The Purple Book's day (unchecked), for where the sun is not known.
DAY_FROM_H, DAY_TO_H = 8.0, 18.5
_HOUR = pd.Timedelta(hours=1)


def classed_hours(
    rows: pd.DataFrame, plant: Place | None, offset_h: float | None, report: Report
) -> pd.DataFrame:
    """The rows that count, with `utc`, `stability`, `period` and a `weight` that sums to 1.

    Raises UnreadableError.
    """
    file = rows["file"].iat[0]
    place = _place(rows, plant, report)
    rows = rows.assign(utc=_utc(rows, place, offset_h, report))
    hours = _routine(rows.dropna(subset="wind_m_s"))
    has_cloud = hours["cloud_cover"].notna().any()
    hours = hours if has_cloud else hours.dropna(subset="stability")
    day_at: Callable[[Times], Flags] = partial(_is_day_by_clock, offset_h=offset_h or 0.0)
    if place:
        day_at = partial(is_day, lon=place[0], lat=place[1])
        _check_clock(hours, place[0], report)
    elif hours["stability"].isna().any():
        problem = "Stability follows from the sun's height, and the plant's place is not known"
        remedy = "Give [site] a crs, or origin_lon and origin_lat; or add a stability column"
        raise UnreadableError(Fault(problem, remedy, file))
    day = day_at(hours["utc"].to_numpy())
    if day.all() or not day.any():
        lacking = "by night" if day.any() else "by day" if len(day) else "at all"
        remedy = "Give observations from round the clock, each with its time of day"
        raise UnreadableError(Fault(f"The wind is not observed {lacking}", remedy, file))
    hours = hours.assign(period=np.where(day, "day", "night"))
    if place and hours["stability"].isna().any():
        hours["stability"] = hours["stability"].fillna(_turner(hours, place, day, report))
    return hours.assign(weight=_weights(hours, day_at, report))


def _place(rows: pd.DataFrame, plant: Place | None, report: Report) -> Place | None:
    """The station's, since that is where the sky was seen; else the plant's."""
    known, file = rows[["station_lon", "station_lat"]].dropna(), rows["file"].iat[0]
    if known.empty:
        if plant is None and rows["stability"].notna().any():
            message = (
                f"Neither the plant nor {file} has a place on the Earth, so day is 08:00 to 18:30 "
                "by the file's clock."
            )
            report.add([Finding("assumption", message)])
        return plant
    lon, lat = known.iloc[0]
    if plant and (km := pyproj.Geod(ellps="WGS84").inv(*plant, lon, lat)[2] / 1000) > FAR_KM:
        report.warn(
            f"The station of {file} is {km:,.0f} km from the plant, so its winds may not hold "
            "there. Check the coordinates of both, or use a nearer station.",
            kind="suspect",
        )
    return lon, lat


def _utc(
    rows: pd.DataFrame, place: Place | None, offset_h: float | None, report: Report
) -> pd.Series:
    file, zoned = rows["file"].iat[0], rows["time"].str.endswith("Z")
    local = rows["local_time"].fillna(False).astype(bool) & ~zoned
    ahead_h = np.where(zoned, 0.0, offset_h or 0.0)
    if offset_h is None and place and not zoned.all():
        ahead_h[local] = round(place[0] / 15)
        clock = f"local standard time, UTC{round(place[0] / 15):+d}" if local.any() else "UTC"
        message = (
            f"The times of {file} are taken as {clock}. For another clock, set "
            "weather_utc_offset_h under [site]."
        )
        report.add([Finding("assumption", message)])
    elif offset_h is not None and zoned.all():
        report.warn(
            f"weather_utc_offset_h is not used, since {file} states its own clock.", kind="unused"
        )
    return pd.to_datetime(rows["time"].str.removesuffix("Z")) - ahead_h * _HOUR


def _is_day_by_clock(utc: Times, offset_h: float) -> Flags:
    hour = (_hour_of_day(utc) + offset_h) % 24
    return (hour >= DAY_FROM_H) & (hour < DAY_TO_H)


def _hour_of_day(utc: Times) -> Floats:
    return np.asarray((utc - utc.astype("datetime64[D]")) / np.timedelta64(1, "h"))


def _routine(rows: pd.DataFrame) -> pd.DataFrame:
    """One report an hour, at each month's usual minute. Special reports come in bad weather."""
    # Of two reports with one time, the fuller is kept.
    rows = rows.sort_values(["utc", "stability", "cloud_cover"], kind="stable")
    minute, hour = rows["utc"].dt.minute, rows["utc"].dt.floor("h")
    month = rows["utc"].dt.to_period("M")
    routine = minute == minute.groupby(month).transform(lambda minutes: minutes.mode().iat[0])
    if hour[routine].nunique() < ROUTINE_SHARE * hour.nunique():
        return rows[~hour.duplicated()]
    return rows[routine & ~rows["utc"].duplicated()]


def _check_clock(hours: pd.DataFrame, lon: float, report: Report) -> None:
    known = hours.dropna(subset="temperature")
    angle = np.radians(15 * _hour_of_day(known["utc"].to_numpy()) + lon)
    if len(known) < 200 or known["utc"].dt.hour.nunique() < 4:
        return
    waves = np.column_stack([np.cos(angle), np.sin(angle), np.ones(len(angle))])
    cosine, sine, _ = np.linalg.lstsq(waves, known["temperature"].to_numpy())[0]
    warmest_h = np.degrees(np.arctan2(sine, cosine)) / 15 % 24
    if np.hypot(cosine, sine) > 0.5 and abs(warmest_h - WARMEST_H) > CLOCK_DOUBT_H:
        report.warn(
            f"In {hours['file'].iat[0]} the day is warmest at about {warmest_h:.0f}:00 by the sun, "
            "not in the afternoon, so day and night may be mixed up. Check the plant's longitude, "
            "and set weather_utc_offset_h under [site] to the file's clock.",
            kind="suspect",
        )


def _turner(hours: pd.DataFrame, place: Place, day: Flags, report: Report) -> pd.Series:
    # Archives leave the cloud of a CAVOK report empty, so to drop such hours would lose the
    # clear nights, on which clouds of gas go furthest.
    if unseen := (hours["cloud_cover"].isna() & hours["stability"].isna()).sum():
        message = (
            f"In {hours['file'].iat[0]}, {unseen:,} of {len(hours):,} observations give no cloud. "
            "Their sky is taken as clear, which makes their nights the most stable."
        )
        report.add([Finding("warning" if unseen > len(hours) / 4 else "assumption", message)])
    classes = turner_class(
        hours["wind_m_s"].to_numpy(),
        hours["cloud_cover"].fillna(0).to_numpy(),
        hours["ceiling_m"].to_numpy(),
        sun_altitude_deg(hours["utc"].to_numpy(), *place),
        day,
    )
    return pd.Series(classes, hours.index)


def _weights(hours: pd.DataFrame, day_at: Callable[[Times], Flags], report: Report) -> pd.Series:
    """The days and the nights of each month count by their length, however often observed."""
    utc, file = hours["utc"], hours["file"].iat[0]
    # Every hour of each 24 in which something was observed.
    start = utc.min().floor("h")
    days = (start + (utc - start).dt.floor("D") + (utc - utc.dt.floor("h"))).unique().to_numpy()
    every = pd.Series((days[:, None] + np.arange(24) * np.timedelta64(1, "h")).ravel())
    by_day = pd.Series(day_at(every.to_numpy()))
    day, month = hours["period"] == "day", utc.dt.month
    observed = day.groupby([month, day]).transform("size")
    seen = month.value_counts()
    if (months := (seen >= FEWEST_IN_MONTH).sum()) == 12 and observed.min() >= FEWEST_IN_MONTH:
        day_share = month.map(by_day.groupby(every.dt.month).mean())
        weight = day_share.where(day, 1 - day_share) * utc.dt.days_in_month / observed
    else:
        share = np.where(day, by_day.mean(), 1 - by_day.mean())
        weight = share / day.groupby(day).transform("size")
    if months < 12:
        report.warn(
            f"{file} covers {months} of the 12 months, with {len(hours):,} observations, and "
            "stands for the whole year. Winds change with the season: give a year or more."
        )
    return weight / weight.sum()
