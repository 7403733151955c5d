"""A filled-in workbook to start from. Its shops are invented."""

import io
from pathlib import Path
from typing import Any

from problems.errors import InputError
from problems.formats.files import write_atomically

_STOPS = [
    "name|lat|lon|demand (kg)|pickup (kg)|window|service (min)|skills|prize|address|notes",
    "Depot|38.769|-9.128|||07:00-19:00||||Armazém 4, Olivais|",
    "Bakery|38.7118|-9.13|120||08:00-10:00|10|||Alfama|Side door",
    "Fishmonger|38.7065|-9.1455|180|30|08:00-11:00|15|cooling||Cais do Sodré|Takes back crates",
    "Hotel|38.7255|-9.15|260||09:00-12:00|20|||Marquês de Pombal|Ask at reception",
    "School|38.753|-9.144|140||by 11:30|10|||Alvalade|",
    "Café|38.6985|-9.206|60|||5|||Belém|",
    "Grocer|38.74|-9.168|310||14:00-17:00|15|||Sete Rios|",
    "Dairy shop|38.718|-9.166|90||from 13:00|10|cooling||Campo de Ourique|",
    "Kiosk|38.76|-9.18|20|||5||15|Carnide|May wait until tomorrow",
]
_SHIPMENTS = [
    "id|pickup lat|pickup lon|delivery lat|delivery lon|demand (kg)|pickup window|"
    "delivery window|service (min)|notes",
    "Oven|38.735|-9.134|38.714|-9.158|80|10:00-13:00|by 16:00|10|From the workshop to a shop",
]
_FLEET = [
    "id|count|capacity (kg)|start|end|shift|max_duration|skills|fixed_cost|cost_per_km|"
    "cost_per_hour",
    "Van|2|800|Depot|Depot|07:30-17:30|9h||30|0.35|18",
    "Cooled van|1|600|Depot|Depot|07:30-17:30|9h|cooling|45|0.5|18",
]
_HELP = [
    "sheet|column|what to write",
    "Stops||A row for each depot and stop. Delete the columns that you do not need.",
    "Stops|lat, lon|Decimal degrees, as a map shows them.",
    "Stops|demand, pickup|What the stop gets from the depot, and what it gives back.",
    "Stops|window|When service may start, or a depot's opening hours. Empty is any time.",
    "Stops|service|The time spent at the stop.",
    "Stops|skills|What the vehicle must have. Put commas between several.",
    "Stops|prize|What leaving the stop out costs. Empty means that it must be served.",
    "Stops|your own|Such as the address and notes. They are printed on the drivers' sheets.",
    "Shipments||Goods that go from one place to another. Delete the sheet if there are none.",
    "Fleet||A row for each vehicle, or for each type with its count.",
    "Fleet|start, end|Names of rows in Stops. An end of 'open' is the last stop.",
    "Fleet|shift, max_duration|When the vehicle may drive, and for how long at most.",
    "Fleet|costs|For using the vehicle at all, for each kilometre and for each hour.",
]
_SHEETS = {"Stops": _STOPS, "Shipments": _SHIPMENTS, "Fleet": _FLEET, "Help": _HELP}


def write_template(path: Path) -> None:
    import openpyxl  # slow to import

    if path.suffix.lower() != ".xlsx":
        raise InputError(f"{path}: the template is a workbook, so its name must end in .xlsx")
    if path.exists():
        raise InputError(f"{path}: this file exists, and may hold your work; choose another name")
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, lines in _SHEETS.items():
        _fill(book.create_sheet(title), lines)
    book.save(data := io.BytesIO())
    write_atomically(path, data.getvalue())


def _fill(sheet: Any, lines: list[str]) -> None:
    from openpyxl.styles import Font

    for line in lines:
        sheet.append([_value(text) for text in line.split("|")])
    for column in sheet.columns:
        column[0].font = Font(bold=True)
        dimension = sheet.column_dimensions[column[0].column_letter]
        dimension.width = 3 + max(len(str(cell.value or "")) for cell in column)
        # Excel would turn a window such as 8-10 into a date.
        if column[0].value.endswith(("window", "shift")):
            for each in (dimension, *column):
                each.number_format = "@"
    sheet.freeze_panes = "B2"


def _value(text: str) -> str | float | None:
    try:
        return float(text)
    except ValueError:
        return text or None
