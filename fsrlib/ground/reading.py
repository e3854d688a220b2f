"""The released path of `fsrlib.files.records`."""

from fsrlib.files.records import Source, read_record, read_records

__all__ = ["Source", "read_record", "read_records"]
