"""The controls of a live panel."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import ipywidgets
import numpy as np

from fsrlib._arrays import finite, positive, whole_number

_STEPS = 100


@dataclass(frozen=True, eq=False)
class Control:
    """A labelled input. `source` is the widget whose value changes, and `view` is what the reader sees.

    `ends` are the two extreme values of `source`, and `convert` turns its value into the argument.
    """

    label: str
    source: Any
    view: Any
    ends: tuple[Any, Any]
    convert: Callable[[Any], Any] = lambda value: value

    @property
    def value(self) -> Any:
        return self.convert(self.source.value)

    @property
    def reading(self) -> str:
        value = self.source.value if isinstance(self.source, ipywidgets.Dropdown) else self.value
        if isinstance(value, bool):
            return "on" if value else "off"
        return f"{value:.4g}" if isinstance(value, float) else str(value)


def slider(label: str, low: float, high: float, value: float, *, step: float | None = None) -> Control:
    """A real number. Like every slider, it stretches to take in a starting `value` beyond its ends."""
    low, high = _span(label, low, high, value)
    step = step or 10 ** math.floor(math.log10(2 * (high - low) / _STEPS))
    decimals = len(f"{step:.10f}".rstrip("0").partition(".")[2])
    widget = ipywidgets.FloatSlider(value, min=low, max=high, step=step, readout_format=f".{decimals}f")
    return _labelled(label, widget, (low, high))


def log_slider(label: str, low: float, high: float, value: float) -> Control:
    """A positive number on a logarithmic scale; `low` and `high` are values, not exponents."""
    positive(f"the range and value of {label!r}", [low, high, value])
    first, last = map(math.log10, _span(label, low, high, value))
    # The browser snaps to whole steps, so the starting value must lie on one.
    step, start = (last - first) / (2 * _STEPS), math.log10(value) - first
    step = start / round(start / step) if start > step else step
    widget = ipywidgets.FloatLogSlider(value, min=first, max=last, step=step, readout_format=".3g")
    return _labelled(label, widget, (10**first, 10**last))


def integer_slider(label: str, low: int, high: int, value: int, *, step: int = 1) -> Control:
    """A whole number."""
    low, high = map(int, _span(label, low, high, value))
    widget = ipywidgets.IntSlider(whole_number(label, value, low), min=low, max=high, step=step)
    return _labelled(label, widget, (low, high))


def choice(label: str, options: Iterable[Any] | Mapping[Any, Any], value: Any = None) -> Control:
    """One of `options`; a mapping shows its keys and passes on its values. `value` is the first shown."""
    pairs = options.items() if isinstance(options, Mapping) else [(option, option) for option in options]
    named = {str(key): option for key, option in pairs}
    if not named:
        raise ValueError(f"{label!r} has no options")
    names = list(named)
    matches = [key for key, option in named.items() if option is value or _equal(option, value)]
    start = names[0] if value is None else str(value) if str(value) in named else next(iter(matches), None)
    if start is None:
        raise ValueError(f"{label!r} must be one of {', '.join(names)}, not {value!r}")
    widget = ipywidgets.Dropdown(options=names, value=start)
    return _labelled(label, widget, (names[0], names[-1]), named.__getitem__)


def toggle(label: str, value: bool = False) -> Control:
    """On or off."""
    return _labelled(label, ipywidgets.Checkbox(bool(value)), (False, True))


def play(
    label: str, low: float, high: float, value: float | None = None, *, frames: int = 60, rate: float = 12
) -> Control:
    """A number that runs from `low` to `high` at `rate` frames a second, or is dragged by hand."""
    value = low if value is None else value
    low, high = _span(label, low, high, value)
    step = (high - low) / (whole_number("frames", frames, 2) - 1)
    position = ipywidgets.FloatSlider(value, min=low, max=high, step=step, readout_format=".3g")
    control = _labelled(label, position, (low, high))
    player = ipywidgets.Play(round((value - low) / step), max=frames - 1, interval=round(1000 / rate))
    player.repeat = True
    player.observe(lambda change: setattr(position, "value", low + step * change["new"]), "value")
    return Control(label, position, ipywidgets.HBox([position, player]), control.ends)


def _equal(option: Any, value: Any) -> bool:
    return bool(np.isscalar(option) and np.isscalar(value) and option == value)


def _span(label: str, low: float, high: float, value: float) -> tuple[float, float]:
    finite(f"the range and value of {label!r}", [low, high, value], ndim=1)
    if low > high or (low == high and not isinstance(low, int)):
        raise ValueError(f"the range of {label!r} must run upwards, not from {low:g} to {high:g}")
    return float(min(low, value)), float(max(high, value))


def _labelled(
    label: str, widget: Any, ends: tuple[Any, Any], convert: Callable[[Any], Any] = lambda value: value
) -> Control:
    widget.description = label
    widget.style.description_width = "165px"
    widget.layout.width = "410px"
    return Control(label, widget, widget, ends, convert)
