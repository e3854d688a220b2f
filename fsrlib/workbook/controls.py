"""The controls of a live panel."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import ipywidgets
import numpy as np

from fsrlib._arrays import finite, positive, whole_number
from fsrlib.workbook._dial import CONTROL_WIDTH, LABEL_WIDTH, Dial, written

_STEPS = 100
_MOST_STOPS = 5000


@dataclass(frozen=True, eq=False)
class Control:
    """A labelled input, as `slider`, `choice` and their like make it.

    Parameters
    ----------
    label : str
    source : widget
        Its `value` is the control's position.
    view : widget
        What the reader sees.
    ends : tuple
        The two extreme positions.
    convert : callable, default the identity
        Turns a position into the argument of the panel's function.
    stops : sequence, default `ends`
        The positions that the mouse can reach, in order.
    settle : callable, optional
        Called on a reset, to stop an animation or clear a remark.

    Attributes
    ----------
    start : object
        The first position.
    """

    label: str
    source: Any
    view: Any
    ends: tuple[Any, Any]
    convert: Callable[[Any], Any] = lambda value: value
    stops: Sequence[Any] = ()
    settle: Callable[[], object] = lambda: None
    start: Any = field(init=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "start", self.source.value)

    @property
    def value(self) -> Any:
        """What the panel's function receives."""
        return self.convert(self.source.value)

    @property
    def reading(self) -> str:
        """The position in words."""
        value = self.source.value
        if isinstance(value, bool):
            return "on" if value else "off"
        if isinstance(value, tuple):
            return ", ".join(value) or "none"
        return written(value) if isinstance(value, float) else str(value)

    def positions(self, count: int = 12) -> list[Any]:
        """List positions across the whole range, for `Panel.move`.

        Parameters
        ----------
        count : int, default 12
            How many at most, besides the start.

        Returns
        -------
        list
            In order, with both ends and the start.
        """
        stops = list(self.stops or self.ends)
        places = np.linspace(0, len(stops) - 1, whole_number("count", count, 2)).round().astype(int)
        return [stop for place, stop in enumerate(stops) if place in places or stop == self.start]


def slider(label: str, low: float, high: float, value: float, *, step: float | None = None) -> Control:
    """A real number, dragged in steps or typed exactly.

    Parameters
    ----------
    label : str
        With the unit, in about 24 letters.
    low, high : float
        The range. It stretches to take in `value`, and a typed number may lie beyond it.
    value : float
        The start, which is used exactly.
    step : float, default a round number near a hundredth of the range

    Returns
    -------
    Control

    Examples
    --------
    >>> slider("Damping", 0.0, 0.2, 0.002, step=0.005).value
    0.002
    """
    first, last = _span(label, low, high, value)
    step = step or 10 ** math.floor(math.log10(2 * (last - first or 1) / _STEPS))
    positive(f"the step of {label!r}", step)
    step *= math.ceil((last - first) / step / _MOST_STOPS) or 1
    counts = np.arange(math.ceil((first - low) / step), math.floor((last - low) / step) + 1)
    stops = np.round(low + step * counts, 9 - math.floor(math.log10(step))) + 0.0
    return _dialled(label, stops.tolist(), (first, last), float(value), "real")


def log_slider(label: str, low: float, high: float, value: float) -> Control:
    """A positive number, dragged on a logarithmic scale or typed exactly.

    Parameters
    ----------
    label : str
    low, high, value : float
        As for `slider`: values, not exponents.

    Returns
    -------
    Control

    Examples
    --------
    >>> log_slider("Mass ratio", 1e-4, 1.0, 0.01).positions(5)
    [0.0001, 0.001, 0.01, 0.1, 1.0]
    """
    positive(f"the range and value of {label!r}", [low, high, value])
    ends = _span(label, low, high, value)
    stops = [float(f"{stop:.3g}") for stop in np.geomspace(*ends, 2 * _STEPS + 1)]
    return _dialled(label, stops, ends, float(value), "positive")


def integer_slider(label: str, low: int, high: int, value: int, *, step: int = 1) -> Control:
    """A whole number.

    Parameters
    ----------
    label : str
    low, high, value : int
        The range and the start. The range stretches to take in the start, but not a typed number.
    step : int, default 1

    Returns
    -------
    Control

    Examples
    --------
    >>> integer_slider("Floor", 1, 5, 5).positions()
    [1, 2, 3, 4, 5]
    """
    low, high = map(int, _span(label, low, high, value))
    return _dialled(label, range(low, high, step), (low, high), whole_number(label, value, low), "whole")


def choice(label: str, options: Iterable[Any] | Mapping[Any, Any], value: Any = None) -> Control:
    """One of several options.

    Parameters
    ----------
    label : str
    options : iterable or mapping
        A mapping shows its keys and passes on its values.
    value : object, default the first option
        The start: an option, or its key.

    Returns
    -------
    Control

    Examples
    --------
    >>> choice("Damping", {"2 %": 0.02, "5 %": 0.05}, 0.05).reading
    '5 %'
    """
    named = _named(label, options)
    names = list(named)
    widget = ipywidgets.Dropdown(
        options=names, value=names[0] if value is None else _name(label, named, value)
    )
    return _labelled(label, widget, names, named.__getitem__)


def choices(label: str, options: Iterable[Any] | Mapping[Any, Any], values: Iterable[Any] = ()) -> Control:
    """Any number of options, each with a box to tick. The panel's function receives a list.

    Parameters
    ----------
    label : str
    options : iterable or mapping
        As for `choice`.
    values : iterable, default none
        Those that are ticked at the start.

    Returns
    -------
    Control

    Examples
    --------
    >>> choices("Rules", ["SRSS", "CQC", "Sum"], ["CQC"]).value
    ['CQC']
    """
    named = _named(label, options)
    wanted = {_name(label, named, value) for value in values}
    start = tuple(name for name in named if name in wanted)
    source = ipywidgets.SelectMultiple(options=list(named), value=start)
    layout = {"width": "auto", "height": "20px", "margin": "0 0 0 6px"}
    boxes = {
        name: ipywidgets.Checkbox(name in start, description=name, indent=False, layout=layout)
        for name in named
    }

    def tick(change: Any) -> None:
        if change["new"] != (change["owner"].description in source.value):
            source.value = tuple(name for name, box in boxes.items() if box.value)

    def follow(_change: object) -> None:
        for name, box in boxes.items():
            box.value = name in source.value

    for box in boxes.values():
        box.observe(tick, "value")
    source.observe(follow, "value")
    columns = f"repeat(auto-fill, minmax({max(map(len, named)) + 2}ch, 1fr))"
    grid = ipywidgets.GridBox(list(boxes.values()), layout={"grid_template_columns": columns, "flex": "1"})
    view = ipywidgets.HBox([ipywidgets.Label(label), grid.add_class("fsr-choices")], layout={"width": "100%"})
    stops = list(dict.fromkeys([start, *((name,) for name in named)]))
    return Control(label, source, view, (stops[0], stops[-1]), lambda names: [named[n] for n in names], stops)


def toggle(label: str, value: bool = False) -> Control:
    """On or off.

    Parameters
    ----------
    label : str
    value : bool, default False

    Returns
    -------
    Control

    Examples
    --------
    >>> toggle("Interaction", True).reading
    'on'
    """
    return _labelled(label, ipywidgets.Checkbox(bool(value)), [False, True])


def play(
    label: str, low: float, high: float, value: float | None = None, *, frames: int = 60, rate: float = 12
) -> Control:
    """A number that runs by itself, for an animation, or is dragged or typed.

    Parameters
    ----------
    label : str
    low, high : float
    value : float, default `low`
    frames : int, default 60
        How many, from `low` to `high`.
    rate : float, default 12
        Frames a second.

    Returns
    -------
    Control

    Examples
    --------
    >>> play("Phase (degrees)", 0, 360, frames=5).positions()
    [0.0, 90.0, 180.0, 270.0, 360.0]
    """
    value = low if value is None else value
    ends = _span(label, low, high, value)
    stops = np.linspace(*ends, whole_number("frames", frames, 2))
    first = int(np.abs(stops - value).argmin())
    dial = _dialled(label, stops.tolist(), ends, float(value), "real")
    player = ipywidgets.Play(first, max=frames - 1, interval=round(1000 / rate), repeat=True)
    player.observe(lambda change: setattr(dial.source, "value", float(stops[change["new"]])), "value")

    def settle() -> None:
        player.playing, player.value = False, first
        dial.settle()

    view = ipywidgets.HBox([dial.view, player])
    return Control(label, dial.source, view, ends, stops=dial.stops, settle=settle)


def _named(label: str, options: Iterable[Any] | Mapping[Any, Any]) -> dict[str, Any]:
    pairs = options.items() if isinstance(options, Mapping) else [(option, option) for option in options]
    if not (named := {str(key): option for key, option in pairs}):
        raise ValueError(f"{label!r} has no options")
    return named


def _name(label: str, named: dict[str, Any], value: Any) -> str:
    if str(value) in named:
        return str(value)
    for name, option in named.items():
        if option is value or (np.isscalar(option) and np.isscalar(value) and option == value):
            return name
    raise ValueError(f"{label!r} must be one of {', '.join(named)}, not {value!r}")


def _span(label: str, low: float, high: float, value: float) -> tuple[float, float]:
    finite(f"the range and value of {label!r}", [low, high, value], ndim=1)
    if low > high or (low == high and not isinstance(low, int)):
        raise ValueError(f"the range of {label!r} must run upwards, not from {low:g} to {high:g}")
    return float(min(low, value)), float(max(high, value))


def _dialled(
    label: str, steps: Iterable[float], ends: tuple[float, float], value: float, kind: str
) -> Control:
    stops = sorted({*ends, value, *(step for step in steps if ends[0] < step < ends[1])})
    dial = Dial(label, stops, value, kind)
    return Control(label, dial.number, dial.view, ends, stops=stops, settle=dial.follow)


def _labelled(
    label: str, widget: Any, stops: list[Any], convert: Callable[[Any], Any] = lambda value: value
) -> Control:
    widget.description = label
    widget.style.description_width = LABEL_WIDTH
    widget.layout = {"width": CONTROL_WIDTH, "margin": "2px 0"}
    return Control(label, widget, widget, (stops[0], stops[-1]), convert, stops)
