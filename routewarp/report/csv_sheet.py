"""The drivers' sheet as CSV. `formats.plan_csv` reads it back."""

import csv
import io

from routewarp.formats.sheet_text import as_plain_text
from routewarp.model.plan import Plan
from routewarp.model.problem import Problem
from routewarp.model.wording import moment
from routewarp.report.sheet import Cell, Moment, drivers_sheet


def dumps(plan: Plan) -> str:
    sheet, file = drivers_sheet(plan), io.StringIO()
    writer = csv.writer(file)
    writer.writerow(map(as_plain_text, sheet.columns))
    writer.writerows([_text(plan.problem, row.get(name)) for name in sheet.columns] for row in sheet.rows)
    text = file.getvalue()
    # Excel takes a file for UTF-8 only if it has the mark, but the mark trips some other readers.
    return text if text.isascii() else "\ufeff" + text


def _text(problem: Problem, cell: Cell) -> str:
    if cell is None:
        return ""
    if isinstance(cell, str):
        return as_plain_text(cell)
    return moment(problem, cell) if isinstance(cell, Moment) else f"{cell:.15g}"
