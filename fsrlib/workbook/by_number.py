"""Any figure or table of a report by its number, from just the statements of its notebook that it needs."""

from __future__ import annotations

import ast
import difflib
import re
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from fsrlib._arrays import positive
from fsrlib._warn import warn
from fsrlib.reproductions import scoring
from fsrlib.workbook._catalogue import Record, listed_figures, read_record
from fsrlib.workbook._export import ReportFigure, ReportTable
from fsrlib.workbook._parts import alone
from fsrlib.workbook._references import in_order
from fsrlib.workbook._runner import Run, keys_of
from fsrlib.workbook._slicing import needed_by, statements_of
from fsrlib.workbook._tex import plain_text
from fsrlib.workbook.lessons import Lesson, find_lessons
from fsrlib.workbook.site.parameters import checked_values
from fsrlib.workbook.tables import PrintedTable, table_heading, table_key


@dataclass(frozen=True)
class _Entry:
    """A line of a report's catalogue. `printed` is a table's key in `printed.csv`."""

    number: str
    notebook: str = ""
    caption: str = ""
    follows: tuple[str, ...] = ()
    remark: str = ""
    printed: str = ""


def report_figure(
    report: str, number: str | int, /, *, size: tuple[float, float] | None = None, **parameters: Any
) -> ReportFigure:
    """Draw one figure of a report, computing only what it needs.

    Parameters
    ----------
    report : str
        Its key ("igusa-1983"), first author ("igusa") or digit ("2").
    number : str
        As in the report, such as "4.11". "5.7" finds 5.7a and 5.7b.
    size : (float, float), default as in the notebook
        Width and height in inches. The lettering keeps its size in points.
    **parameters
        Those of the notebook that holds the figure, which `catalogue` lists.

    Returns
    -------
    ReportFigure
        With `figure`, `data`, `caption` and `save`. It shows itself in a notebook.

    Examples
    --------
    >>> report_figure("igusa", "4.1").sketch
    True
    """
    return figure_with(report, number, parameters, size)


def figure_with(
    report: str, number: str | int, parameters: Mapping[str, Any], size: tuple[float, float] | None
) -> ReportFigure:
    """`report_figure`, for parameters of any name."""
    if size is not None and positive("size", size).shape != (2,):
        raise ValueError(f"size must be a width and a height in inches, not {size!r}")
    entries = _find(report, "figure", number)
    drawings, captions = [], []
    for notebook in dict.fromkeys(entry.notebook for entry in entries):
        own = [entry for entry in entries if entry.notebook == notebook]
        for shown in _outputs("figure", own, parameters):
            keys = [entry.number for entry in own if entry.number in shown.parts]
            figure = alone(shown.figure, [ax for key in keys for ax in shown.parts[key]], size)
            drawings.append((figure, all(map(shown.is_sketch, keys))))
            caption = shown.caption_of(keys[0]) if len(keys) == 1 else shown.caption
            captions.append(
                f"Figure{'s' * (len(keys) > 1)} {', '.join(keys)}. {caption} {shown.note}".strip()
            )
    figures, sketches = zip(*drawings, strict=True)
    return ReportFigure(tuple(entry.number for entry in entries), " ".join(captions), figures, all(sketches))


def report_table(report: str, number: str | int, /, **parameters: Any) -> ReportTable:
    """Compute one table of a report, with its printed values beside the computed ones.

    Parameters
    ----------
    report : str
        Its key ("asfura-1984"), first author ("asfura") or digit ("3").
    number : str
        As in the report, such as "5.7"; or a place that prints values in its text, such as "Section 4.1".
    **parameters
        Those of the notebook that holds the table. Away from the report's inputs no printed value is given.

    Returns
    -------
    ReportTable
        With `data`, `caption` and `save`.

    Examples
    --------
    >>> list(report_table("singh", "1").data)
    ['row', 'column', 'unit', 'printed', 'computed', 'status', 'note']
    """
    entry = _find(report, "table", number)[0]
    heading = table_heading(entry.number)
    if parameters and not entry.notebook:
        raise ValueError(f"{heading} is in no notebook, so it takes no parameters")
    outputs = _outputs("table", [entry], parameters) if parameters or not entry.printed else []
    own = [
        output
        for output in outputs
        if not entry.printed or (output.withheld if isinstance(output, PrintedTable) else output.note)
    ]
    if own:
        data = pd.concat([output.data for output in own], ignore_index=True)
        caption = " ".join([*dict.fromkeys(output.caption for output in own), own[0].note])
    else:
        data = PrintedTable(_report_key(report), entry.printed).data
        data["printed"] = data["printed"].str.replace(",", "").astype(float)
        caption = " ".join([entry.caption, *dict.fromkeys(output.note for output in outputs)])
    data = data.drop_duplicates(ignore_index=True) if entry.printed else data
    return ReportTable(entry.number, f"{heading}. {caption}".strip(), data)


def catalogue(report: str, kind: str = "figure") -> pd.DataFrame:
    """The figures or tables of a report.

    Parameters
    ----------
    report : str
        Its key, first author or digit.
    kind : "figure" or "table", default "figure"

    Returns
    -------
    DataFrame
        By number: the notebook, the caption, the parameters that it follows, and a remark if it is a sketch
        or cannot be drawn.

    Examples
    --------
    >>> catalogue("igusa").loc["4.11", "notebook"]
    '24'
    """
    if kind not in ("figure", "table"):
        raise ValueError(f'kind must be "figure" or "table", not {kind!r}')
    rows = [
        (entry.number, entry.notebook, plain_text(entry.caption), ", ".join(entry.follows), entry.remark)
        for entry in _entries(_report_key(report), kind)
    ]
    return pd.DataFrame(rows, columns=["number", "notebook", "caption", "parameters", "remark"]).set_index(
        "number"
    )


def _report_key(name: str) -> str:
    for digit, key in enumerate(scoring.REPORTS, start=1):
        if str(name).lower().replace("ć", "c") in (key, key.partition("-")[0], str(digit)):
            return key
    raise ValueError(f"there is no report {name!r}: choose from {', '.join(scoring.REPORTS)}")


def _entries(report: str, kind: str) -> list[_Entry]:
    digit = str(list(scoring.REPORTS).index(report) + 1)
    items = [
        (lesson.number, item)
        for lesson in find_lessons([digit])
        for item in read_record(lesson.number).items
        if item.kind == kind and item.numbered
    ]
    if kind == "figure":
        listed = {row["figure"]: (row["notebook"], row["impossible"], "") for row in listed_figures(report)}
    else:
        tables = dict.fromkeys(row["table"] for row in scoring.printed_rows(report))
        listed = {item.key: ("", "", "") for _, item in items}
        listed |= {table_key(report, table): ("", "", table) for table in tables}
    entries = []
    for number, (notebook, impossible, printed) in listed.items():
        # A table may be shown in two notebooks: the one in which it follows the parameters holds it.
        holders = sorted(
            (pair for pair in items if pair[1].key == number), key=lambda pair: not pair[1].follows
        )
        notebook = notebook or next((holder for holder, _ in holders), "")
        own = [item for holder, item in holders if holder == notebook]
        caption = " ".join(dict.fromkeys(item.caption for item in own))
        follows = tuple(dict.fromkeys(name for item in own for name in item.follows))
        remark = (
            f"cannot be drawn: {impossible}" if impossible else "sketch" * any(item.sketch for item in own)
        )
        entries.append(_Entry(number, notebook, caption, follows, remark, printed))
    return sorted(entries, key=lambda entry: in_order(entry.number))


def _find(report: str, kind: str, number: str | int) -> list[_Entry]:
    if isinstance(number, float):
        raise TypeError('write the number as text, such as "3.10": as a float it would become 3.1')
    key = _report_key(report)
    entries = _entries(key, kind)
    typed = re.sub(r"[\s()]", "", str(number).lower()).rstrip(".")
    typed = re.sub(r"^(figure|fig\.?)" if kind == "figure" else "^table", "", typed)
    tests = (
        lambda entry: typed == entry.number.lower().replace(" ", ""),
        lambda entry: typed == entry.printed.lower().replace(" ", "") != "",
        lambda entry: re.fullmatch(re.escape(typed) + "[a-z]", entry.number.lower()) and kind == "figure",
    )
    for test in tests:
        if found := [entry for entry in entries if test(entry)]:
            if kind == "figure" and not found[0].notebook:
                raise ValueError(f"figure {found[0].number} of {scoring.REPORTS[key]} {found[0].remark}")
            return found
    nearest = ", ".join(_nearest(typed, [entry.number for entry in entries]))
    raise ValueError(f"{scoring.REPORTS[key]} has no {kind} {number}: the nearest are {nearest}")


def _nearest(typed: str, numbers: list[str]) -> list[str]:
    """Its neighbours in the report's order, if it looks like a number at all."""
    if not re.fullmatch(r"([a-z]\.)?[\d.]+[a-z]?", typed):
        return difflib.get_close_matches(typed.title(), numbers, n=4, cutoff=0)
    typed = typed[0].upper() + typed[1:]
    place = sum(in_order(number) < in_order(typed) for number in numbers)
    return numbers[max(0, min(place - 2, len(numbers) - 4)) :][:4]


def _outputs(kind: str, entries: Sequence[_Entry], parameters: Mapping[str, Any]) -> list[Any]:
    """What the notebook shows under these numbers."""
    (lesson,) = find_lessons([entries[0].notebook])
    plain = {
        name: np.asarray(v).tolist() if isinstance(v, np.ndarray | np.generic | tuple) else v
        for name, v in parameters.items()
    }
    values = checked_values(lesson, plain)
    wanted = {(kind, entry.number) for entry in entries}
    record = read_record(lesson.number)
    recorded = [item for item in record.items if (item.kind, item.key) in wanted and item.numbered]
    outputs, followed = _run(lesson, record, values, wanted, [item.statement for item in recorded])
    if recorded:
        followed = {name for item in recorded for name in item.follows}
    if idle := [name for name in values if name not in followed]:
        instead = f"it follows {', '.join(sorted(followed))}" if followed else "it follows no parameter"
        warn(f"{kind} {entries[0].number} does not depend on {', '.join(idle)}: {instead}")
    return outputs


def _run(
    lesson: Lesson,
    record: Record,
    values: dict[str, Any],
    wanted: set[tuple[str, str]],
    fingerprints: list[str],
) -> tuple[list[Any], set[str]]:
    statements = statements_of(lesson.read())
    known = {statement.fingerprint for statement in statements}
    numbers = {number for _, number in wanted}
    if fingerprints and known.issuperset(fingerprints):
        targets = [statement for statement in statements if statement.fingerprint in fingerprints]
    else:
        # The notebook was edited since it was recorded.
        targets = [statement for statement in statements if numbers & _literals(statement.node)]

    def outputs(run: Run) -> list[Any]:
        return [output for _, output in run.shown if wanted & set(keys_of(output))]

    def has_all(run: Run) -> bool:
        return wanted <= {key for output in outputs(run) for key in keys_of(output)}

    is_figure = next(iter(wanted))[0] == "figure"
    for part in (needed_by(targets, statements), statements):
        run = Run(lesson, statements, record if record.parameters else Record(lesson.parameters), values)
        try:
            # The notebook's own filters of warnings must not outlast it.
            with warnings.catch_warnings():
                run.execute(part, until=has_all if is_figure else None)
        except Exception as error:
            if isinstance(error, NameError) and part is not statements:
                continue
            given = " with " * bool(values) + ", ".join(f"{name} = {value}" for name, value in values.items())
            place = f"cell {run.statement.cell} (`{run.statement.first_line}`)"
            raise ValueError(
                f"notebook {lesson.number} fails{given} at {place}: {type(error).__name__}: {error}"
            ) from error
        if has_all(run):
            return outputs(run), {
                name for statement in part if statement.is_parameter for name in statement.binds
            }
    raise ValueError(f"notebook {lesson.number} does not show {' '.join(min(wanted))} with these parameters")


def _literals(node: ast.AST) -> set[str]:
    return {
        each.value
        for each in ast.walk(node)
        if isinstance(each, ast.Constant) and isinstance(each.value, str)
    }
