"""Checking a notebook as its author: `python -m fsrlib.workbook.verify 24`. See docs/figures.md."""
