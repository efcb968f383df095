"""The wind rose, and the classes of weather."""

from collections.abc import Iterator

from plantrisk.outputs.charts.rose import SPEED_CLASSES, wind_roses
from plantrisk.outputs.report.blocks import Block, Figure, SideBySide, Text, figure, table, words
from plantrisk.outputs.report.numbers import given, percent
from plantrisk.outputs.report.results import Results

_CLASSES = """
SELECT stability, wind_m_s, 100 * sum(if(period = 'day', probability, 0)) AS day,
       100 * sum(if(period = 'night', probability, 0)) AS night
FROM weather GROUP BY ALL ORDER BY ALL
"""
_BASIS = """
SELECT (SELECT min(file) FROM input_weather_hourly) AS observed,
       (SELECT min(file) FROM input_weather) AS listed
"""


def blocks(results: Results) -> Iterator[Block]:
    [basis] = results.rows(_BASIS)
    if basis["observed"]:
        yield Text(f"From the observations in {basis['observed']}.")
    elif basis["listed"]:
        yield Text(f"From the wind rose in {basis['listed']}.")
    else:
        text = "The study has no weather data. This is a default, with all directions alike."
        yield Text(text, "caution")
    rose = Figure(
        "wind-rose",
        "Wind rose: where the wind comes from",
        wind_roses(results.rows("FROM weather")),
        [("area", speeds.colour, speeds.label) for speeds in SPEED_CLASSES],
        "Each sector's share of the day, and of the night.",
    )
    columns = [
        words("Pasquill class", "stability"),
        figure("Wind, m/s", "wind_m_s", given),
        figure("By day", "day", percent),
        figure("At night", "night", percent),
    ]
    caption = "Share of the whole year"
    classes = table("weather-classes", caption, results.rows(_CLASSES), columns, "weather", most=20)
    yield SideBySide([rose, classes])
