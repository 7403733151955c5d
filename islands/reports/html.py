"""The pieces of an HTML page that needs nothing else. All text is escaped here, and only here."""

import base64
import hashlib
import json
from collections.abc import Iterable
from html import escape
from typing import Any, NamedTuple

from islands.reports.tables import Table
from islands.version import VERSION


class Html(str):
    """Markup, in which all text is escaped."""


class Extras(NamedTuple):
    """The style and the script of an interactive page."""

    style: str = ""
    script: str = ""


_STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; color: #222; background: #fff; max-width: 72rem;
       margin: 0 auto; padding: 1rem 1.5rem 3rem; overflow-wrap: break-word }
h1 { font-size: 1.6rem; margin-bottom: .3rem }
h2 { font-size: 1.25rem; margin-top: 2.5rem; border-bottom: 1px solid #ccc }
#conclusion { background: #eef4fa; border-left: 4px solid #1f77b4; padding: .3rem 1rem }
#conclusion p { margin: .4rem 0 }
#conclusion p:first-child { font-size: 1.15rem; font-weight: 600 }
.scroll { overflow-x: auto; margin-top: 1.2rem }
table { border-collapse: collapse; font-variant-numeric: tabular-nums }
caption { text-align: left; font-weight: 600; white-space: nowrap }
th, td { padding: .15rem .7rem; text-align: right; white-space: nowrap }
th { border-bottom: 1px solid #888 }
tbody tr:nth-child(even) { background: #f5f5f5 }
.label { text-align: left }
figure { margin: 1.4rem 0; break-inside: avoid }
img { width: 100% }
figcaption, .note, footer { color: #555; font-size: .9rem }
summary { cursor: pointer; font-weight: 600 }
"""


def page(title: str, parts: Iterable[Html], extras: Extras | None = None) -> bytes:
    style, script = extras or Extras()
    lines = [
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
        f'<meta http-equiv="Content-Security-Policy" content="{_policy(script)}">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>{escape(title)}</title>\n<style>{_STYLE}{style}</style>\n</head>\n<body>",
        f"<h1>{escape(title)}</h1>",
        *parts,
        f"<footer>Made by route-islands {VERSION}.</footer>",
        f"<script>{script}</script>" * bool(script) + "</body>\n</html>\n",
    ]
    return "\n".join(lines).encode(errors="replace")


def _policy(script: str) -> str:
    """No script runs but the page's own, which may fetch nothing but the images of a map."""
    policy = "default-src 'none'; style-src 'unsafe-inline'; img-src data:"
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    return f"{policy} https: http:; script-src 'sha256-{digest}'" if script else policy


def element(tag: str, *children: str, **attributes: object) -> Html:
    """Children that are not `Html` are text. `class_` gives `class`, and `data_x` `data-x`."""
    named = "".join(
        f' {name.rstrip("_").replace("_", "-")}="{escape(str(value))}"'
        for name, value in attributes.items()
    )
    inside = "".join(child if isinstance(child, Html) else escape(child) for child in children)
    return Html(f"<{tag}{named}>{inside}</{tag}>")


def json_data(name: str, content: Any) -> Html:
    """Without a `<`, no text in it can end its element."""
    text = json.dumps(content, separators=(",", ":"), allow_nan=False).replace("<", r"\u003c")
    return element("script", Html(text), type="application/json", id=name)


def conclusion(sentences: Iterable[str]) -> Html:
    return element("section", *(element("p", sentence) for sentence in sentences), id="conclusion")


def heading(text: str) -> Html:
    return element("h2", text)


def note(text: str) -> Html:
    return element("p", text, class_="note") if text else Html("")


def folded(title: str, parts: Iterable[Html], *, opened: bool) -> Html:
    return element("details", element("summary", title), *parts, **{"open": ""} if opened else {})


def picture(svg: bytes, caption: str) -> Html:
    """As an image, an SVG can neither run a script nor clash with another's ids."""
    source = f"data:image/svg+xml;base64,{base64.b64encode(svg).decode()}"
    image = f'<img src="{source}" alt="{escape(caption)}">'
    return Html(f"<figure>{image}<figcaption>{escape(caption)}</figcaption></figure>")


def table(content: Table) -> Html:
    columns = content.columns
    classes = [' class="label"' * (place < content.labels) for place in range(len(columns))]

    def line(tag: str, cells: Iterable[str]) -> str:
        styled = zip(classes, cells, strict=True)
        return (
            f"<tr>{''.join(f'<{tag}{kind}>{escape(cell)}</{tag}>' for kind, cell in styled)}</tr>"
        )

    if not content.rows:
        return Html("")
    body = "\n".join(line("td", (row[name] for name in columns)) for row in content.rows)
    return Html(
        f'<div class="scroll"><table><caption>{escape(content.title)}</caption>'
        f"<thead>{line('th', columns)}</thead><tbody>{body}</tbody></table></div>"
        f"{note(content.note)}"
    )
