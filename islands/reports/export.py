"""A study's rows as CSV or JSON, and the checks on where they go."""

import csv
import io
import json
from pathlib import Path
from typing import Any

from problems.errors import InputError
from problems.formats.files import FilePath, naming, require_writable, write_atomically
from problems.formats.numbering import spreadsheet_text

ROWS = (".csv", ".json")
PAGES = (".html", ".htm")


def check_destination(path: FilePath, extensions: tuple[str, ...]) -> None:
    with naming(path):
        if Path(path).suffix.lower() not in extensions:
            raise InputError(f"its name must end in {' or '.join(extensions)}")
    require_writable(path)


def write_rows(path: FilePath, study: dict[str, Any], table: str) -> None:
    """A .json file holds the whole study, and a .csv file one table of it."""
    check_destination(path, ROWS)
    if Path(path).suffix.lower() == ".json":
        text = json.dumps(study, indent=2, ensure_ascii=False) + "\n"
    else:
        text = _csv([flat(row) for row in study[table]])
    write_atomically(path, text.encode(errors="replace"))


def flat(row: dict[str, Any]) -> dict[str, Any]:
    """Each varied setting gets a column."""
    own = {name: value for name, value in row.items() if name != "varied"}
    return own | {f"varied_{name}": value for name, value in row.get("varied", {}).items()}


def _csv(rows: list[dict[str, Any]]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    columns = list(dict.fromkeys(name for row in rows for name in row))
    writer.writerow(columns)
    writer.writerows([_cell(row.get(name)) for name in columns] for row in rows)
    return text.getvalue()


def _cell(value: Any) -> Any:
    """A lone + is a test's mark, and no formula."""
    return spreadsheet_text(value) if isinstance(value, str) and value != "+" else value
