"""miniSEED and SAC files, through obspy. Neither can be trusted to give a unit."""

import io
import re
import struct
import warnings
from typing import Any

import numpy as np

from fsrlib._input import limits
from fsrlib._input.text import WrongContentError
from fsrlib._options import option
from fsrlib.files.formats._channel import Channel
from fsrlib.files.formats._sampling import simplest_step

_SAC_KINDS = {6: "displacement", 7: "velocity"}
_SAC_VOLTS = 50
_SAC_HEADER, _SAC_VERSION_AT, _SAC_FOOTER = 632, 304, 22 * 8


def binary_format(data: bytes) -> str | None:
    """The name that obspy gives to the format, if it is one of the two."""
    if re.match(rb"[\d \0]{6}[DRQM][ \0]", data) and b"\0" in data[20:64]:
        return "MSEED"
    if len(data) >= 308 and any(struct.unpack_from(f"{order}i", data, 304)[0] in (6, 7) for order in "<>"):
        return "SAC"
    return None


def read_binary(data: bytes, name: str, units: str | None) -> list[Channel]:
    """Each trace less any offset, which data in these formats often have."""
    try:
        with warnings.catch_warnings(action="ignore"):
            import obspy
    except ImportError:
        raise ValueError("miniSEED and SAC files need obspy: pip install 'fsrlib[seismic]'") from None
    if name == "SAC":
        data = _as_sac_6(data)
    for trace in _traces(obspy, data, name, headonly=True):
        limits.SAMPLES.check(trace.stats.npts)
    traces = _traces(obspy, data, name, headonly=False)
    if name == "MSEED" and len(data) % min(trace.stats.mseed.record_length for trace in traces):
        raise ValueError("the file is cut short inside a block: get the whole file")
    # A recorder's log is a channel of text, with no sampling rate.
    traces = [
        trace for trace in traces if trace.data.dtype.kind in "if" and trace.stats.sampling_rate
    ] or traces
    if len({trace.id for trace in traces}) < len(traces):
        raise ValueError("a channel has gaps or overlaps: merge it with obspy first")
    by_code = len({trace.stats.channel for trace in traces}) == len(traces)
    return [_channel(trace, units, trace.stats.channel if by_code else trace.id) for trace in traces]


def _as_sac_6(data: bytes) -> bytes:
    """Version 7 only adds a footer, which repeats some of the header in double precision."""
    for order in "<>":
        if (
            struct.unpack_from(f"{order}i", data, _SAC_VERSION_AT)[0] == 7
            and len(data) > _SAC_HEADER + _SAC_FOOTER
        ):
            return (
                data[:_SAC_VERSION_AT]
                + struct.pack(f"{order}i", 6)
                + data[_SAC_VERSION_AT + 4 : -_SAC_FOOTER]
            )
    return data


def _traces(obspy: Any, data: bytes, name: str, headonly: bool) -> list[Any]:
    try:
        with warnings.catch_warnings(record=True) as remarks:
            warnings.simplefilter("always")
            # The format is always named: left to guess, obspy would try to unpickle the file.
            stream = obspy.read(io.BytesIO(data), format=name, headonly=headonly, check_compression=False)
        for remark in remarks:
            if remark.category.__name__ == "InternalMSEEDWarning":
                raise ValueError(remark.message)
    except Exception as error:  # obspy reports damage with many kinds, plain Exception among them
        reason = " ".join(str(error).split())
        raise ValueError(f"the file is damaged or cut short ({reason:.120}): get it again") from None
    return list(stream)


def _channel(trace: Any, units: str | None, label: str) -> Channel:
    sac = trace.stats.get("sac", {})
    if kind := _SAC_KINDS.get(sac.get("idep")):
        raise WrongContentError(f"its header says that it holds {kind}: use the acceleration file")
    if sac.get("iftype", 1) != 1 or sac.get("leven", 1) == 0:
        raise WrongContentError("its header (iftype or leven) says that it holds x-y data, not a time series")
    raw = "volt" if sac.get("idep") == _SAC_VOLTS else "count" if trace.data.dtype.kind == "i" else None
    if raw and not re.match(r"\s*[\d.]", units or ""):
        raise ValueError(
            f"it holds raw {raw}s: remove the response with obspy, or give the size of a {raw}, "
            f"as in {option('units', '2.4e-6m/s2')}"
        )
    dt = float(sac.get("delta", trace.stats.delta))
    if trace.data.dtype.kind not in "if" or len(trace.data) < 2 or not 1e-9 < dt < 1e9:
        raise WrongContentError("it holds no series of evenly spaced samples")
    if not np.isfinite(trace.data).all():
        raise ValueError("it holds NaN or an infinite value: the file is damaged")
    values = trace.data.astype(np.float64)
    # A mean that the motion itself could leave by chance is no offset.
    offset = values.mean() if abs(values.mean()) > 3 * values.std() / np.sqrt(len(values)) else 0.0
    cautions = []
    if abs(offset) > 0.01 * np.abs(values - offset).max():
        cautions.append(f"an offset of {offset:.4g}, the mean of its values, was removed")
    if re.fullmatch("[BEHS][HL].", code := str(trace.stats.channel)):
        cautions.append(f"the channel code {code} is a seismometer's: make sure that it holds acceleration")
    return Channel(values - offset, None, simplest_step(dt, 2e-7 * dt), label, cautions=cautions)
