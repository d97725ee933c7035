"""A sheet of panels in the house style, and its rendering as PNG and PDF."""

import io
import math
import textwrap
from collections.abc import Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from functools import cache
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib import font_manager
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from PIL import Image

from simstudy.analysis._tables import code_point, composed

# Okabe and Ito's colours. Each has a marker and a dash of its own, for print in grey.
STYLES: list[dict[str, Any]] = [
    {"color": "#0072B2", "marker": "o", "linestyle": "-"},
    {"color": "#D55E00", "marker": "s", "linestyle": (0, (4, 1.5))},
    {"color": "#000000", "marker": "^", "linestyle": (0, (1, 1.2))},
    {"color": "#009E73", "marker": "D", "linestyle": (0, (5, 1.2, 1, 1.2))},
    {"color": "#CC79A7", "marker": "v", "linestyle": (0, (8, 1.5))},
    {"color": "#E69F00", "marker": "P", "linestyle": (0, (2, 1.2))},
    {"color": "#56B4E9", "marker": "X", "linestyle": (0, (4, 1, 1, 1, 1, 1))},
    {"color": "#666666", "marker": "*", "linestyle": (0, (2, 2.5))},
]
LINES: list[dict[str, Any]] = [{**style, "marker": ""} for style in STYLES]
GUIDE: dict[str, Any] = {"color": "#777777", "linewidth": 0.6, "zorder": 1}

_DPI = 130
_SETTINGS = {
    # A name such as 50%_$x$ is text, not mathematics.
    "text.parse_math": False,
    "font.size": 8,
    "axes.titlesize": 8,
    "axes.titlelocation": "left",
    "axes.titlepad": 4,
    "axes.titley": 1.0,
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "xtick.labelsize": 7,
    "ytick.labelsize": 7,
    "xtick.major.size": 2.5,
    "ytick.major.size": 2.5,
    "xtick.major.pad": 2,
    "ytick.major.pad": 2,
    "lines.linewidth": 1.1,
    "lines.markersize": 3.5,
    "legend.frameon": False,
    "legend.handlelength": 3,
    # Journals refuse the default Type 3 fonts.
    "pdf.fonttype": 42,
}
# In inches, as is the whole layout: fixing it by hand halves the cost of drawing.
_LINE, _CHARACTER, _NARROWEST = 0.135, 0.066, 5.6


@dataclass(frozen=True, slots=True)
class Plot:
    name: str
    title: str
    caption: str
    figure: Figure


@dataclass(frozen=True, slots=True)
class Picture:
    name: str
    title: str
    caption: str
    png: bytes
    pdf: bytes


def house_style() -> AbstractContextManager[None]:
    """The same figures whatever the user's matplotlibrc says, which is left as it was."""
    return matplotlib.style.context(["default", _SETTINGS])


def sheet(
    title: str,
    panels: Sequence[str],
    columns: int,
    axis_labels: tuple[str, str],
    *,
    legend: Sequence[Artist] = (),
    panel_size: tuple[float, float] = (1.55, 1.25),
    tick_room: tuple[float, float] = (0.42, 0.3),
    left: float = 0.28,
    right: float = 0.15,
) -> tuple[Figure, list[Axes]]:
    """Panels with these titles, in rows. `tick_room` is kept left of and below each."""
    columns = min(columns, len(panels))
    rows = math.ceil(len(panels) / columns)
    beside, below = tick_room
    width = max(left + columns * (panel_size[0] + beside) + right, _NARROWEST)
    across = (width - left - right) / columns - beside
    high = panel_size[1] * min(across / panel_size[0], 1.4)
    titles = [_wrapped(each, int((across + 0.2) / _CHARACTER)) for each in panels]
    above = 0.1 + _LINE * max(each.count("\n") + 1 for each in titles)
    legend_columns = _legend_columns(legend, width - 0.1)
    top = 0.36 + 0.19 * math.ceil(len(legend) / legend_columns)
    height = top + rows * (above + high + below) + 0.2

    figure = Figure((width, height), _DPI)
    figure.text(0.08 / width, 1 - 0.1 / height, title, va="top", size=11)
    figure.text(0.5 + left / width, 0.07 / height, label(axis_labels[0]), ha="center", va="bottom")
    middle = (height - top + 0.2) / 2 / height
    figure.text(0.08 / width, middle, label(axis_labels[1], 60), va="center", rotation=90)
    if legend:
        corner = (0.0, 1 - 0.27 / height)
        figure.legend(handles=legend, loc="upper left", bbox_to_anchor=corner, ncols=legend_columns)
    made = []
    for index, text in enumerate(titles):
        row, column = divmod(index, columns)
        x = left + beside + column * (across + beside)
        y = height - top - (row + 1) * (above + high) - row * below
        axes = figure.add_axes((x / width, y / height, across / width, high / height))
        axes.set_title(text)
        # A fixed place spares matplotlib from measuring every tick to place an empty label.
        axes.xaxis.set_label_coords(0.5, 0)
        axes.yaxis.set_label_coords(0, 0.5)
        made.append(axes)
    return figure, made


def _legend_columns(legend: Sequence[Artist], room: float) -> int:
    widths = [0.65 + _CHARACTER * len(str(each.get_label())) for each in legend]
    return max(len(widths) if sum(widths) <= room else int(room / max(widths)), 1)


def keys(names: Sequence[str], *, markers: bool = True) -> list[Artist]:
    return [
        # The space keeps a name that starts with an underscore from being taken for hidden.
        Line2D([], [], label=f" {label(name, 32)}", **style)
        for name, style in zip(names, STYLES if markers else LINES, strict=False)
    ]


def label(text: str, longest: int = 80) -> str:
    """On one line, shortened in the middle, and with code points for what the font lacks."""
    text = "".join(each if ord(each) in _glyphs() else code_point(each) for each in composed(text))
    half = (longest - 1) // 2
    return text if len(text) <= longest else f"{text[:half]}…{text[-half:]}"


@cache
def _glyphs() -> frozenset[int]:
    return frozenset(font_manager.get_font(font_manager.findfont("DejaVu Sans")).get_charmap())


def _wrapped(title: str, width: int) -> str:
    parts = (label(part, 3 * width).replace(" = ", "\xa0=\xa0") for part in title.split("\n"))
    return "\n".join(line for part in parts for line in textwrap.wrap(part, width))


def render(plot: Plot) -> Picture:
    canvas = FigureCanvasAgg(plot.figure)
    canvas.draw()  # type: ignore[no-untyped-call]
    pixels = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")  # type: ignore[no-untyped-call]
    png, pdf = io.BytesIO(), io.BytesIO()
    # A palette makes the file a third of the size.
    paletted = pixels.quantize(255, Image.Quantize.FASTOCTREE, dither=Image.Dither.NONE)
    # Averaging leaves the paper a shade off white.
    palette, paper = paletted.getpalette() or [], 3 * int(np.asarray(paletted)[0, 0])
    palette[paper : paper + 3] = [255] * 3
    paletted.putpalette(palette)
    paletted.save(png, "png", dpi=(_DPI, _DPI))
    plot.figure.savefig(pdf, format="pdf", metadata={"CreationDate": None})
    return Picture(plot.name, plot.title, plot.caption, png.getvalue(), pdf.getvalue())
