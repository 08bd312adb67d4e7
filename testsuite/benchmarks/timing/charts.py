"""SVG charts of speed-ups, on logarithmic scales."""
import math
from html import escape

# Colours that stay apart for colour-blind readers.
ENTRANTS = {"looptile": ("looptile", "#0072b2"), "blas": ("OpenBLAS", "#222222"),
            "polly": ("Polly", "#e69f00"), "graphite": ("Graphite", "#009e73")}
OURS, SLOWER, RULE, BASELINE = "#0072b2", "#d55e00", "#e4e4e4", "#777777"


def text(x: float, y: float, words: str, anchor: str = "start") -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}">{escape(words)}</text>'


def line(x1: float, y1: float, x2: float, y2: float, colour: str, width: float = 1) -> str:
    return (f'<path d="M{x1:.1f} {y1:.1f}L{x2:.1f} {y2:.1f}" stroke="{colour}" '
            f'stroke-width="{width}"/>')


def dot(x: float, y: float, colour: str, radius: float = 3.2) -> str:
    return f'<circle cx="{x:.1f}" cy="{y:.1f}" r="{radius}" fill="{colour}"/>'


def document(width: int, height: int, parts: list[str]) -> str:
    return "\n".join([
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
        f'viewBox="0 0 {width} {height}" font-family="sans-serif" font-size="11">',
        f'<rect width="{width}" height="{height}" fill="white"/>', *parts, "</svg>\n"])


def scaled(value: float, low: float, high: float) -> float:
    """Where `value` lies from `low` to `high`, as 0 to 1."""
    return min(max(math.log(value / low) / math.log(high / low), 0), 1)


def speed_up_chart(rows: list[tuple[str, dict[str, float]]]) -> str:
    """A bar for looptile and a dot for each peer, fastest program first, in two columns."""
    rows = sorted(rows, key=lambda row: -row[1]["looptile"])
    ticks, column_width, pitch, top = [0.25, 1, 4, 16, 64, 256], 470, 15, 50
    per_column = math.ceil(len(rows) / 2)
    bottom = top + per_column * pitch
    parts = [text(10, 20, "Speed-up over gcc -O3 -march=native, on one core; anything "
                          "slower than 0.25x is drawn there")]
    for k, (label, colour) in enumerate(ENTRANTS.values()):
        parts += [dot(560 + 90 * k, 16, colour, 4.5), text(570 + 90 * k, 20, label)]
    for column in range(2):
        left = column * column_width + 170

        def x_of(speed_up: float) -> float:
            return left + 240 * scaled(speed_up, ticks[0], ticks[-1])

        for tick in ticks:
            x = x_of(tick)
            parts += [line(x, top - 8, x, bottom, BASELINE if tick == 1 else RULE),
                      text(x, top - 12, f"{tick:g}x", "middle")]
        for k, (name, speed_ups) in enumerate(rows[column * per_column:][:per_column]):
            y, ours = top + k * pitch + 2, speed_ups["looptile"]
            parts += [text(left - 8, y + 4, name, "end"), line(x_of(1), y, x_of(ours), y, OURS, 9),
                      text(left + 282, y + 4, f"{ours:.1f}x", "end")]
            parts += [dot(x_of(speed_ups[peer]), y, ENTRANTS[peer][1]) for peer in ENTRANTS
                      if peer != "looptile" and peer in speed_ups]
    return document(2 * column_width, bottom + 10, parts)


def sweep_chart(curves: dict[str, dict[int, float]], floor: float) -> str:
    """A small plot of speed-up against size for each curve. Points below `floor` stand out."""
    columns, width, height, top, ticks = 5, 190, 120, 30, [0.5, 1, 4, 16, 64]
    parts = [text(10, 20, f"Speed-up over gcc -O3 -march=native against size N; "
                          f"orange is below {floor:g}x")]
    for k, (name, curve) in enumerate(curves.items()):
        left, bottom = k % columns * width + 35, top + k // columns * height + 95
        largest = max(*curve, 2)

        def place(size: int, speed_up: float) -> tuple[float, float]:
            return (left + 140 * scaled(size, 1, largest),
                    bottom - 75 * scaled(speed_up, ticks[0], ticks[-1]))

        parts += [text(left + 60, bottom - 82, name, "middle"), text(left, bottom + 13, "1"),
                  text(left + 140, bottom + 13, f"{largest:,}", "end")]
        for tick in ticks:
            y = place(1, tick)[1]
            parts += [line(left, y, left + 140, y, BASELINE if tick == 1 else RULE),
                      text(left - 4, y + 4, f"{tick:g}", "end")]
        points = [place(*point) for point in curve.items()]
        parts += [line(*a, *b, OURS, 1.5) for a, b in zip(points, points[1:])]
        parts += [dot(*place(*point), SLOWER, 2.5) for point in curve.items() if point[1] < floor]
    return document(columns * width, top + math.ceil(len(curves) / columns) * height, parts)
