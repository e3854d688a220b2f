"""A slider with a box for typing, over one number that neither may round."""

from __future__ import annotations

import html
import math
import re
from collections.abc import Sequence
from typing import Any

import ipywidgets
import numpy as np

LABEL_WIDTH, CONTROL_WIDTH = "160px", "410px"


class Dial:
    """`number` holds the value and is never shown, since a browser snaps what a slider holds to its steps.

    `kind` is "real", "positive" or "whole".
    """

    def __init__(self, label: str, stops: Sequence[float], value: float, kind: str) -> None:
        self._label, self._stops, self._kind = label, stops, kind
        self.number = (ipywidgets.IntText if kind == "whole" else ipywidgets.FloatText)(value)
        self.handle = ipywidgets.IntSlider(max=len(stops) - 1, description=label, readout=False)
        self.handle.style.description_width = LABEL_WIDTH
        self.handle.layout = {"flex": "1", "width": "auto", "margin": "2px 0"}
        self.box = ipywidgets.Text(continuous_update=False, tooltip=label, layout={"width": "84px"})
        self.remark = ipywidgets.HTML(layout={"display": "none"})
        row = ipywidgets.HBox([self.handle, self.box])
        self.view = ipywidgets.VBox([row, self.remark], layout={"width": CONTROL_WIDTH})
        self._is_following = False
        self.follow()
        self.number.observe(self.follow, "value")
        self.handle.observe(self._dragged, "value")
        self.box.observe(self._typed, "value")

    def follow(self, _change: object = None, refusal: str = "") -> None:
        """Make the handle and the box show the number."""
        value, low, high = self.number.value, self._stops[0], self._stops[-1]
        self._is_following = True
        try:
            self.handle.value = int(np.abs(np.subtract(self._stops, value)).argmin())
            self.box.value = written(value)
        finally:
            self._is_following = False
        beyond = f"{written(value)} is used, but this panel was made for {low:.4g} to {high:.4g}."
        remark = refusal or ("" if low <= value <= high else beyond)
        self.remark.value = f'<div class="fsr-caution" style="line-height:1.3">{html.escape(remark)}</div>'
        self.remark.layout.display = None if remark else "none"

    def _dragged(self, change: Any) -> None:
        if not self._is_following:
            self.number.value = self._stops[change["new"]]

    def _typed(self, change: Any) -> None:
        if self._is_following:
            return
        try:
            value = self._accepted(change["new"])
        except ValueError as error:
            self.follow(refusal=f"{error}. The value is still {written(self.number.value)}.")
        else:
            self.number.value = value
            self.follow()

    def _accepted(self, text: str) -> float:
        value, low, high = typed_number(text, "%" in self._label), self._stops[0], self._stops[-1]
        if self._kind == "positive" and value <= 0:
            raise ValueError(f"“{text}” is not positive")
        if self._kind == "whole" and not (value.is_integer() and low <= value <= high):
            raise ValueError(f"“{text}” is not a whole number from {low} to {high}")
        return int(value) if self._kind == "whole" else value


def typed_number(text: str, is_in_per_cent: bool = False) -> float:
    """A number as people type it: 0.02, 0,02, 2e-2 or 2 %."""
    bare = "".join(text.split()).replace("\N{MINUS SIGN}", "-")
    if re.fullmatch(r"[+-]?[1-9]\d{0,2},\d{3}", bare):
        raise ValueError(f"“{text}” may mean {bare.replace(',', '')} or {bare.replace(',', '.')}: type one")
    digits = bare.replace(",", ".").removesuffix("%")
    try:
        value = float(f"{digits}e-2" if bare.endswith("%") and not is_in_per_cent else digits)
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise ValueError(f"“{text}” is not a number")
    return value


def written(value: float) -> str:
    """Every digit of a typed number, and six of a computed one."""
    return f"{value:.12g}" if float(f"{value:.12g}") == value else f"{value:.6g}"
