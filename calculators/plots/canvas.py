"""What the figures share: colours, axes, and the way to a file's bytes."""

import io

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from calculators.result import printable

# Okabe and Ito's colours, which the colour-blind can tell apart.
BLUE, RED, GREEN, ORANGE, PINK, SKY = (
    "#0072b2",
    "#d55e00",
    "#009e73",
    "#e69f00",
    "#cc79a7",
    "#56b4e9",
)
SERIES = (BLUE, RED, GREEN, ORANGE, PINK, SKY)
INK, GREY = "#222222", "#888888"


class Canvas(Figure):
    """Made without pyplot, so it needs no screen and leaves no global state behind."""

    def _repr_png_(self) -> bytes:
        return render(self, "png", dpi=100)


def render(figure: Figure, kind: str, dpi: int = 150) -> bytes:
    buffer = io.BytesIO()
    # Text stays text, and no setting of the user's crops a page that is drawn to scale.
    with matplotlib.rc_context(
        {"svg.fonttype": "none", "svg.hashsalt": "calculators", "savefig.bbox": "standard"}
    ):
        undated = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}.get(kind)
        figure.savefig(buffer, format=kind, dpi=dpi, metadata=undated)
    return buffer.getvalue()


def canvas(width: float = 8, height: float = 5) -> Figure:
    return Canvas(figsize=(width, height), layout="constrained")


def chart(figure: Figure, title: str, x: str, y: str, place: int = 111) -> Axes:
    axes = figure.add_subplot(place)
    axes.set(title=title, xlabel=x, ylabel=y, axisbelow=True)
    axes.grid(color="#e6e6e6")
    axes.spines[["top", "right"]].set_visible(False)
    return axes


def plain(text: str, most: int = 40) -> str:
    """A user's words, kept short, and not taken for mathematics between two dollar signs."""
    short = text if len(text) <= most else f"{text[: most - 1]}…"
    return printable(short).replace("$", r"\$")
