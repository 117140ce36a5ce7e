"""The drivers' sheet as an .xlsx workbook that prints one vehicle a page."""

import io
import math
import re
from collections.abc import Iterator

from openpyxl import Workbook
from openpyxl.cell import Cell as SheetCell
from openpyxl.styles import Border, Font, PatternFill, Side
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.pagebreak import Break
from openpyxl.worksheet.worksheet import Worksheet

from routewarp.formats.plan_csv import Action
from routewarp.model.plan import Plan
from routewarp.model.problem import Problem
from routewarp.model.wording import on_calendar
from routewarp.report import totals
from routewarp.report.sheet import Cell, Moment, Row, Sheet, distance_cell, drivers_sheet, vehicle_cell
from routewarp.report.wording import one_line

MINUTES_A_DAY = 24 * 60
MOST_PAGE_BREAKS = 1026  # Excel's limit
WIDEST_COLUMN = 60  # characters
DATE_FORMAT = "yyyy-mm-dd hh:mm"
ESCAPE = re.compile("_(?=x[0-9A-Fa-f]{4}_)")  # Excel would show the text `_x000D_` as a line break.
HEADER_FONT, HEADER_FILL = Font(bold=True, color="FFFFFF"), PatternFill("solid", fgColor="1F2937")
FILLS = {action.value: PatternFill("solid", fgColor="EEF1F5") for action in (Action.START, Action.RELOAD, Action.END)}
FILLS[Action.UNSERVED.value] = PatternFill("solid", fgColor="FDE8E8")
FILLS[Action.BREAK.value] = PatternFill("solid", fgColor="E3F6EC")
RULE = Border(top=Side(style="thin"))


def dumps(plan: Plan) -> bytes:
    book, stops, problem = Workbook(), drivers_sheet(plan), plan.problem
    book.remove(book.active)
    _mark_vehicles(_add(book, "Stops", stops, problem), stops.rows)
    if fleet := list(_vehicle_rows(plan)):
        _add(book, "Vehicles", Sheet(list(fleet[0]), fleet), problem)
    if not plan.feasible:
        _add(book, "Violations", Sheet(["violation"], [{"violation": each} for each in plan.violations]), problem)
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def _vehicle_rows(plan: Plan) -> Iterator[Row]:
    problem = plan.problem
    for each in totals.vehicles(plan):
        row: Row = {"vehicle": vehicle_cell(each.day), "stops": each.stops, "trips": each.trips}
        row |= distance_cell(problem, each.distance)
        if totals.is_timed(problem):
            row |= {"start": Moment(each.start), "end": Moment(each.end), "waiting": round(each.day.waiting, 2)}
        if problem.rules:
            row |= {name: round(getattr(each.day, name), 2) for name in ("duration", "overtime")}
            row |= {"cost": round(each.day.cost, 2) if each.day.cost < math.inf else None}
        shares = zip(problem.capacity_names, each.fullness, strict=True)
        yield row | {f"peak_{name}_percent": round(100 * share) for name, share in shares}


def _add(book: Workbook, name: str, sheet: Sheet, problem: Problem) -> Worksheet:
    page = book.create_sheet(name)
    for column, heading in enumerate(sheet.columns, 1):
        cells = [heading, *(row.get(heading) for row in sheet.rows)]
        for row, value in enumerate(cells, 1):
            _put(page.cell(row, column), value, problem)
        page.cell(1, column).font, page.cell(1, column).fill = HEADER_FONT, HEADER_FILL
        longest = max(_width(cell, problem) for cell in cells)
        page.column_dimensions[get_column_letter(column)].width = min(longest, WIDEST_COLUMN) + 4  # and a filter button
    page.freeze_panes, page.print_title_rows, page.auto_filter.ref = "A2", "1:1", page.dimensions
    page.sheet_properties.pageSetUpPr.fitToPage = True
    page.page_setup.orientation, page.page_setup.fitToHeight = "landscape", 0
    return page


def _width(cell: Cell, problem: Problem) -> int:
    if isinstance(cell, Moment) and problem.first_day:
        return len(DATE_FORMAT)
    return len(cell) if isinstance(cell, str) else 6


def _put(cell: SheetCell, value: Cell, problem: Problem) -> None:
    if isinstance(value, str):
        cell.value = ESCAPE.sub("_x005F_", "\n".join(map(one_line, value.splitlines())))
        # openpyxl takes text that starts with = for a formula, and Excel would too once the cell is edited.
        cell.data_type, cell.number_format = "s", "@"
    elif isinstance(value, Moment) and (dated := on_calendar(problem, value)):
        cell.value, cell.number_format = dated, DATE_FORMAT
    elif isinstance(value, Moment) and problem.clock:
        cell.value, cell.number_format = round(value) / MINUTES_A_DAY, "hh:mm" if value < MINUTES_A_DAY else "[h]:mm"
    elif value is not None:
        cell.value = round(value, 2 if isinstance(value, Moment) else 6)


def _mark_vehicles(page: Worksheet, rows: list[Row]) -> None:
    """Shade the rows that are no visits, and begin a page for each vehicle and for the unserved orders."""
    for index, (row, cells) in enumerate(zip(rows, page.iter_rows(min_row=2), strict=True)):
        begins = index > 0 and row.get("vehicle") != rows[index - 1].get("vehicle")
        if begins and len(page.row_breaks) < MOST_PAGE_BREAKS:
            page.row_breaks.append(Break(id=index + 1))
        for cell in cells:
            if fill := FILLS.get(str(row["action"])):
                cell.fill = fill
            if begins:
                cell.border = RULE
