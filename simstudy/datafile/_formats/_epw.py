"""EnergyPlus weather (EPW): eight lines of header, and then fields that have no names."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

from simstudy.datafile._rows import Grid, Numbered, as_text, cell_text, to_float

WIND_SPEED = "wind_speed (m/s)"
# Each field, and the value from which it means that there is none.
_FIELDS = {
    **dict.fromkeys(("year", "month", "day", "hour", "minute", "source")),
    **dict.fromkeys(("dry_bulb", "dew_point"), 99.9),
    "humidity": 999,
    "pressure": 999_999,
    **dict.fromkeys(("extraterrestrial_horizontal", "extraterrestrial_normal", "infrared"), 9999),
    **dict.fromkeys(("global_radiation", "direct_radiation", "diffuse_radiation"), 9999),
    **dict.fromkeys(("global_illuminance", "direct_illuminance", "diffuse_illuminance"), 999_900),
    "zenith_luminance": 9999,
    **dict.fromkeys(("wind_direction", WIND_SPEED), 999),
    **dict.fromkeys(("sky_cover", "opaque_sky_cover"), 99),
    "visibility": 9999,
    "ceiling": 99_999,
    **dict.fromkeys(("weather_observed", "weather_codes")),
    "precipitable_water": 999,
    "aerosol_depth": 0.999,
    "snow_depth": 999,
    "days_since_snow": 99,
    **dict.fromkeys(("albedo", "rain_depth"), 999),
    "rain_hours": 99,
}
_LONGEST_HEADER = 30


def as_weather(grid: Grid) -> Grid | None:
    """The same rows, with names on the header's last line and blanks for the missing codes."""
    head = [(line, as_text(row).upper()) for line, row in islice(grid.rows(), _LONGEST_HEADER)]
    last = next((line for line, text in head if text.startswith("DATA PERIODS")), None)
    if last is None or not any(text.startswith("LOCATION") for _, text in head):
        return None
    # Older files end before the last few fields.
    width = next((len(row) for line, row in grid.rows() if line > last and as_text(row)), 0)
    names = [*_FIELDS, *[""] * width][:width]
    if WIND_SPEED not in names:
        return None
    codes = [(i, code) for i, name in enumerate(names) if (code := _FIELDS.get(name))]

    def rows() -> Iterator[Numbered]:
        missing: dict[tuple[object, float], bool] = {}
        for line, row in grid.rows():
            if line <= last:
                yield line, names if line == last else ["#"]
                continue
            cells = list(row)
            for i, code in codes if len(cells) == width else ():
                if (key := (cells[i], code)) not in missing:
                    missing[key] = to_float(cell_text(cells[i]).replace(",", "."), "point") >= code
                cells[i] = "" if missing[key] else cells[i]
            yield line, cells

    return replace(grid, rows=rows)
