"""Bar charts in SVG."""

import math
from dataclasses import dataclass
from html import escape

WIDTH, LEFT, RIGHT, TOP = 860, 340, 50, 64
BAR, GAP = 13, 11
COLORS = ["#1f6fb2", "#e69f00", "#8c959f"]  # told apart with any color vision
INK, GRID = "#24292f", "#d8dee4"


@dataclass(frozen=True)
class Group:
    label: str
    values: list[float | None]  # one for each series
    target: float | None = None


def text(x: float, y: float, words: str, anchor: str = "start", style: str = "") -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}"{style}>{escape(words)}</text>'


def box(x: float, y: float, width: float, height: float, color: str) -> str:
    return f'<rect x="{x:.1f}" y="{y:.1f}" width="{width:.1f}" height="{height}" fill="{color}"/>'


def ticks(largest: float) -> list[float]:
    """Round numbers from 0 to at least `largest`."""
    decade = 10.0 ** math.floor(math.log10(largest / 6))
    step = next(decade * n for n in (1, 2, 5, 10) if decade * n * 6 >= largest)
    return [n * step for n in range(math.ceil(largest / step) + 1)]


def legend(series: list[str], with_target: bool) -> list[str]:
    keys = [(name, color, 12) for name, color in zip(series, COLORS)]
    shapes, x = [], LEFT
    for name, color, width in keys + [("Target", INK, 2)] * with_target:
        shapes += [box(x, TOP - 26, width, 12, color), text(x + width + 6, TOP - 16, name)]
        x += width + 30 + 7 * len(name)
    return shapes


@dataclass(frozen=True)
class Chart:
    title: str
    series: list[str]
    groups: list[Group]

    def svg(self) -> str:
        series, groups = self.series, self.groups
        scale = ticks(max(n or 0 for group in groups for n in [*group.values, group.target]))
        pixels = (WIDTH - LEFT - RIGHT) / scale[-1]
        thickness = BAR * len(series)
        bottom = TOP + len(groups) * (thickness + GAP)
        shapes = [
            box(0, 0, WIDTH, bottom + 28, "#fff"),
            text(12, 22, self.title, style=' font-size="14" font-weight="bold"'),
            *legend(series, any(group.target for group in groups)),
        ]
        for tick in scale:
            shapes.append(box(LEFT + tick * pixels, TOP - 5, 1, bottom - TOP + 5, GRID))
            shapes.append(text(LEFT + tick * pixels, bottom + 16, f"{tick:g}", "middle"))
        for row, group in enumerate(groups):
            top = TOP + row * (thickness + GAP)
            shapes.append(text(LEFT - 8, top + thickness / 2 + 4, group.label, "end"))
            for n, value in enumerate(group.values):
                if value is not None:
                    shapes.append(box(LEFT, top + n * BAR, value * pixels, BAR - 1, COLORS[n]))
            if group.target:
                x = LEFT + group.target * pixels
                shapes.append(box(x - 1, top - 3, 2, thickness + 5, INK))
        return "\n".join([
            f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {bottom + 28}" '
            f'width="{WIDTH}" role="img" font-family="sans-serif" font-size="12" fill="{INK}">',
            f"<title>{escape(self.title)}</title>",
            *shapes,
            "</svg>\n",
        ])
