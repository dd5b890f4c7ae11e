"""The chart of the manual: for each job, three times on a logarithmic axis."""

import math
from dataclasses import dataclass

from .bench import Run

LEFT, RIGHT, TOP, ROW, WIDTH = 250, 720, 56, 22, 800
GREY, BLUE, ORANGE = "#767676", "#0072b2", "#d55e00"


@dataclass(frozen=True)
class Line:
    name: str
    floor: float
    ours: Run
    merc: Run


def text(x: float, y: float, words: str, anchor: str = "start") -> str:
    return f'<text x="{x:.0f}" y="{y + 4:.0f}" text-anchor="{anchor}">{words}</text>'


def dot(x: float, y: float, colour: str, *, hollow: bool = False) -> str:
    radius = 2.5 if colour == GREY else 4.5
    fill = "white" if hollow else colour
    return f'<circle cx="{x:.1f}" cy="{y}" r="{radius}" fill="{fill}" stroke="{colour}" stroke-width="1.5"/>'


def draw(lines: list[Line]) -> str:
    low = math.floor(math.log10(min(line.floor for line in lines)))
    high = math.ceil(math.log10(max(max(line.ours.seconds, line.merc.seconds) for line in lines)))
    bottom = TOP + ROW * len(lines)

    def x(seconds: float) -> float:
        return LEFT + (RIGHT - LEFT) * (math.log10(seconds) - low) / (high - low)

    parts = [
        text(12, 20, "Time to reduce, file to file"),
        text(WIDTH - 12, TOP - 14, "speed-up", "end"),
    ]
    for at, (name, colour) in enumerate(
        [("plain read", GREY), ("bisim", BLUE), ("merc", ORANGE), ("merc, stopped", ORANGE)]
    ):
        parts += [dot(LEFT + 40 + 100 * at, 20, colour, hollow=at == 3), text(LEFT + 50 + 100 * at, 20, name)]
    for tick in (10.0**power for power in range(low, high + 1)):
        parts.append(f'<path d="M{x(tick):.0f} {TOP - 6}V{bottom}" stroke="#ddd"/>')
        parts.append(
            text(x(tick), bottom + 12, f"{tick:g} s" if tick >= 1 else f"{tick * 1000:g} ms", "middle")
        )
    for at, line in enumerate(lines):
        y, ours, merc = TOP + ROW * at + 8, x(line.ours.seconds), x(line.merc.seconds)
        ratio = line.merc.seconds / line.ours.seconds
        parts += [
            text(LEFT - 12, y, line.name, "end"),
            f'<path d="M{ours:.0f} {y}H{merc:.0f}" stroke="#bbb" stroke-width="2"/>',
            dot(x(line.floor), y, GREY),
            dot(ours, y, BLUE),
            dot(merc, y, ORANGE, hollow=line.merc.stopped),
            text(WIDTH - 12, y, f"&gt; {ratio:.0f}×" if line.merc.stopped else f"{ratio:.1f}×", "end"),
        ]
    frame = f'viewBox="0 0 {WIDTH} {bottom + 30}" font-family="sans-serif" font-size="13" fill="#222"'
    paper = '<rect width="100%" height="100%" fill="white"/>'
    return "\n".join([f'<svg xmlns="http://www.w3.org/2000/svg" {frame}>', paper, *parts, "</svg>\n"])
