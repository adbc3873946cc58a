"""Charts described as data, for the window and the PDF to draw."""

from dataclasses import dataclass
from typing import Literal

Style = Literal["line", "points", "marks", "curve", "faint", "limit", "band", "bars"]


@dataclass(frozen=True)
class Series:
    """Values to draw, in the `colour`-th colour of the palette. Only a labelled series is in the legend.

    A `line` has a marker at each point and a `curve` has none; `marks` are the markers alone.
    A `limit` is a level line at y[0].
    A `band` lies between `y` and `upper`. The `x` of `bars` holds their edges.
    """

    style: Style
    x: tuple[float, ...]
    y: tuple[float, ...]
    label: str = ""
    colour: int = 0
    upper: tuple[float, ...] = ()


@dataclass(frozen=True)
class Axis:
    """With `names`, the positions 1, 2 and so on stand for those."""

    label: str
    log: bool = False
    names: tuple[str, ...] = ()


@dataclass(frozen=True)
class Chart:
    title: str
    x: Axis
    y: Axis
    series: tuple[Series, ...]
    caption: str = ""
