"""The pieces of an HTML page that needs nothing else. All text is escaped here, and only here."""

import base64
from collections.abc import Iterable
from html import escape
from typing import NewType

from islands.reports.tables import Table
from islands.version import VERSION

Html = NewType("Html", str)

_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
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


def page(title: str, parts: Iterable[Html]) -> bytes:
    lines = [
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>{escape(title)}</title>\n<style>{_STYLE}</style>\n</head>\n<body>",
        f"<h1>{escape(title)}</h1>",
        *parts,
        f"<footer>Made by route-islands {VERSION}.</footer>\n</body>\n</html>\n",
    ]
    return "\n".join(lines).encode(errors="replace")


def conclusion(sentences: Iterable[str]) -> Html:
    paragraphs = "".join(f"<p>{escape(sentence)}</p>" for sentence in sentences)
    return Html(f'<section id="conclusion">{paragraphs}</section>')


def heading(text: str) -> Html:
    return Html(f"<h2>{escape(text)}</h2>")


def note(text: str) -> Html:
    return Html(f'<p class="note">{escape(text)}</p>' if text else "")


def folded(title: str, parts: Iterable[Html], *, opened: bool) -> Html:
    inside = "\n".join(parts)
    return Html(f"<details{' open' * opened}><summary>{escape(title)}</summary>{inside}</details>")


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
