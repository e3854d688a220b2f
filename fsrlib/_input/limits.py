"""Bounds on what is read. They lie far above real use, and are checked before the work is done."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Limit:
    most: int
    what: str
    cure: str

    def check(self, count: float) -> None:
        if count > self.most:
            raise ValueError(
                f"too large: {count:,.0f} {self.what}, and the limit is {self.most:,}; {self.cure}"
            )


FILE_BYTES = Limit(250_000_000, "bytes in one file", "split the file")
UNPACKED_BYTES = Limit(1_000_000_000, "bytes once unpacked", "unpack it and read the files that you need")
ARCHIVE_FILES = Limit(20_000, "files in one archive", "unpack it and read the files that you need")
NUMBERS = Limit(25_000_000, "numbers in one file", "keep only the part that you need")
SAMPLES = Limit(5_000_000, "samples or lines", "keep only the part that you need, or use a longer time step")
CELLS = Limit(5_000_000, "cells in one workbook", "save the sheet as CSV")
MODEL_BYTES = Limit(5_000_000, "bytes in a model file", "move its matrices to files of their own")
SPARSE_ROWS = Limit(500_000, "rows in a sparse matrix", "condense the model, or give its modal data")
DEGREES_OF_FREEDOM = Limit(5_000, "degrees of freedom", "condense the model, or give its modal data")
