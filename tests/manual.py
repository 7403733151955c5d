"""Reads the manual's Markdown: its pages, sections, tables and links."""

import re

from tests.support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def prose(page):
    """The text without its code blocks, in which a comment would look like a heading."""
    return re.sub(r"^ *```.*?^ *```", "", page.read_text(encoding="utf-8"), flags=re.M | re.S)


def anchor(heading):
    return re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-")


def sections(page):
    """The text under each heading, up to the next heading of any level."""
    _, *parts = re.split(r"^#+ (.*)\n", prose(page), flags=re.M)
    return dict(zip(parts[::2], parts[1::2], strict=True))


def links(text):
    """The file and the anchor of each link within the project. Either may be empty."""
    return re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text)


def rows(text):
    """The cells of each table row that starts with code."""
    lines = [line for line in text.splitlines() if line.startswith("| `")]
    return [[cell.strip() for cell in line.strip("|").split(" | ")] for line in lines]


def names(text):
    """The first word of each piece of code: `--time SECONDS` names --time."""
    return {re.match(r"[\w-]*", code)[0] for code in re.findall(r"`([^`]+)`", text)}


def listed(text):
    """The names in the first column of the tables."""
    return {name for row in rows(text) for name in names(row[0])}
