"""Writes measured figures into the documentation."""

import re
from pathlib import Path

import matplotlib
from matplotlib.figure import Figure

DOCS = Path(__file__).resolve().parent.parent / "docs"


def fill(page: str, name: str, rows: list[str]) -> None:
    """Replaces the rows of the table that follows the comment `<!-- name -->`, and keeps its heading."""
    path = (DOCS / page).resolve()
    table = re.compile(rf"(<!-- {name} -->\n\|.*\n\|.*\n)(\|.*\n)*")
    text, count = table.subn(lambda found: found[1] + "".join(f"{row}\n" for row in rows), path.read_text())
    if count != 1:
        raise SystemExit(f"{path} has no table named {name}")
    path.write_text(text)


def row(*cells: str) -> str:
    return f"| {' | '.join(cells)} |"


def number(value: float) -> str:
    """Three significant digits, or a dash for what did not finish."""
    if value == float("inf"):
        return "–"
    return f"{float(f'{value:.3g}'):,.0f}" if value >= 99.95 else f"{value:#.3g}"


def save(figure: Figure, name: str) -> None:
    """The same figure gives the same bytes, and names no tool or date."""
    with matplotlib.rc_context({"svg.hashsalt": "vfk", "svg.fonttype": "none"}):
        keys = ["Software"] if name.endswith(".png") else ["Creator", "Date", "Format", "Type"]
        figure.savefig(DOCS / name, metadata=dict.fromkeys(keys), dpi=90)
