"""Reads the moves in any slicer's G-code, and measures them on one imagined printer."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

Point = tuple[float, float]

PRINT_SPEED, TRAVEL_SPEED, ACCELERATION, RIGHT_ANGLE_SPEED = 60.0, 150.0, 1500.0, 5.0


@dataclass(frozen=True, slots=True)
class Move:
    layer: int
    start: Point
    end: Point
    prints: bool

    @property
    def length(self) -> float:
        return math.dist(self.start, self.end)

    @property
    def speed(self) -> float:
        return PRINT_SPEED if self.prints else TRAVEL_SPEED


def read(gcode: Path) -> Iterator[Move]:
    """The moves in the plane, from the first layer on. Layers count from 1."""
    layer, at, fed, is_relative = 0, (0.0, 0.0), 0.0, False
    with gcode.open() as lines:
        for line in lines:
            layer += line.startswith((";LAYER_CHANGE", ";LAYER:"))
            command, *rest = line.partition(";")[0].split() or [""]
            if command in ("M82", "M83"):
                is_relative = command == "M83"
            if command not in ("G0", "G1", "G92"):
                continue
            words = {word[0]: float(word[1:]) for word in rest}
            prints = words.get("E", -math.inf) > (0 if is_relative else fed)
            fed = words.get("E", fed)
            to = (words.get("X", at[0]), words.get("Y", at[1]))
            if layer and to != at:
                yield Move(layer, at, to, prints)
            at = to


def corner_speed(before: Move, after: Move) -> float:
    """By junction deviation, as in Klipper and Marlin."""
    dot = sum(
        (before.end[k] - before.start[k]) * (after.end[k] - after.start[k])
        for k in (0, 1)
    )
    half = math.sqrt(max(0.0, 1 + dot / (before.length * after.length)) / 2)
    limit = RIGHT_ANGLE_SPEED * math.sqrt(
        (math.sqrt(2) - 1) * half / max(1 - half, 1e-12)
    )
    return min(limit, before.speed, after.speed)


def minutes(moves: list[Move]) -> float:
    """Motion alone: feed rates, retractions and heating are left out, so only the path counts."""
    speeds = [0.0, *(corner_speed(a, b) for a, b in pairwise(moves)), 0.0]
    gains = [2 * ACCELERATION * move.length for move in moves]
    for k, gain in enumerate(gains):
        speeds[k + 1] = min(speeds[k + 1], math.sqrt(speeds[k] ** 2 + gain))
    for k, gain in reversed(list(enumerate(gains))):
        speeds[k] = min(speeds[k], math.sqrt(speeds[k + 1] ** 2 + gain))
    seconds = 0.0
    for move, gain, (first, last) in zip(moves, gains, pairwise(speeds), strict=True):
        peak = min(move.speed, math.sqrt((first**2 + last**2 + gain) / 2))
        seconds += move.length / peak + ((peak - first) ** 2 + (peak - last) ** 2) / (
            2 * ACCELERATION * peak
        )
    return seconds / 60


def strokes(moves: list[Move]) -> int:
    return (
        sum(
            b.prints and not (a.prints and a.layer == b.layer)
            for a, b in pairwise(moves)
        )
        + moves[0].prints
    )


def travel_metres(moves: list[Move]) -> float:
    return sum(move.length for move in moves if not move.prints) / 1000
