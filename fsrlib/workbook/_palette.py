"""Pictures in 256 colours, which take a third of the room and look the same."""

from __future__ import annotations

import io
from typing import Any

import numpy as np
from PIL import Image

_SIZE = 256


def small_png(rgba: Any) -> bytes:
    """A PNG of (row, column, 4) bytes. Unlike Pillow, it keeps the paper and the inks exact."""
    pixels = np.ascontiguousarray(rgba).view("<u4")[..., 0] & 0xFFFFFF
    # Counting runs of one colour is much faster than counting pixels, and spares the paper its due weight.
    flat = pixels.ravel()
    starts = np.flatnonzero(np.append(True, flat[1:] != flat[:-1]))
    lengths = np.diff(starts, append=len(flat))
    codes, colour_of_run = np.unique(flat[starts], return_inverse=True)
    weights = np.sqrt(np.bincount(colour_of_run, lengths))
    colours = np.array([codes & 255, codes >> 8 & 255, codes >> 16], np.float32)
    palette: list[int] = []
    nearest, distance = np.zeros(len(codes), np.uint8), np.full(len(codes), 1e9, np.float32)
    while len(palette) < min(_SIZE, len(codes)):
        chosen = int(np.argmax(weights * distance))
        own = np.square(colours - colours[:, [chosen]]).sum(axis=0)
        nearest[own < distance] = len(palette)
        distance = np.minimum(distance, own)
        palette.append(chosen)
    picture = Image.fromarray(np.repeat(nearest[colour_of_run], lengths).reshape(pixels.shape))
    picture.putpalette(colours[:, palette].T.astype(np.uint8).tobytes())
    file = io.BytesIO()
    picture.save(file, "png", compress_level=6)
    return file.getvalue()
