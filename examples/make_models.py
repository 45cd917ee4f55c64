#!/usr/bin/env python3
"""Writes the example models, as binary STL, into the folder that holds this file."""

import math
import struct
from collections.abc import Callable
from pathlib import Path

Flat = tuple[float, float]
Vertex = tuple[float, float, float]
Triangle = tuple[Vertex, Vertex, Vertex]
Lift = Callable[[Flat, bool], Vertex]

SIDES = 64


def quad(a: Vertex, b: Vertex, c: Vertex, d: Vertex) -> list[Triangle]:
    return [(a, b, c), (a, c, d)]


def rounded_box(
    low: Flat, high: Flat, radii: tuple[float, float, float, float]
) -> list[Flat]:
    """Anticlockwise from the corner at `high`; a radius for each corner."""
    corners = [
        (high, 1, 1),
        ((low[0], high[1]), -1, 1),
        (low, -1, -1),
        ((high[0], low[1]), 1, -1),
    ]
    points = []
    for quarter, (((x, y), sx, sy), radius) in enumerate(
        zip(corners, radii, strict=True)
    ):
        for step in range(SIDES // 4 + 1 if radius else 1):
            angle = math.tau * (quarter / 4 + step / SIDES)
            points.append(
                (
                    x + radius * (math.cos(angle) - sx),
                    y + radius * (math.sin(angle) - sy),
                )
            )
    return list(dict.fromkeys((round(x, 5), round(y, 5)) for x, y in points))


def sides(outline: list[Flat], lift: Lift) -> list[Triangle]:
    pairs = zip(outline, outline[1:] + outline[:1], strict=True)
    return [
        t
        for a, b in pairs
        for t in quad(lift(a, False), lift(b, False), lift(b, True), lift(a, True))
    ]


def caps(faces: list[tuple[Flat, Flat, Flat]], lift: Lift) -> list[Triangle]:
    tops = [(lift(a, True), lift(b, True), lift(c, True)) for a, b, c in faces]
    return tops + [
        (lift(c, False), lift(b, False), lift(a, False)) for a, b, c in faces
    ]


def drilled(
    outline: list[Flat], centre: Flat, radius: float, lift: Lift
) -> list[Triangle]:
    """A convex plate with one hole. Its faces join outline and hole in order of their angle."""

    def bearing(point: Flat) -> float:
        return math.atan2(point[1] - centre[1], point[0] - centre[0]) % math.tau

    angles = (math.tau * (step + 0.5) / SIDES for step in range(SIDES))
    hole = [
        (centre[0] + radius * math.cos(a), centre[1] + radius * math.sin(a))
        for a in angles
    ]
    # Each corner of the outline fans out to the part of the hole that faces it.
    corners = sorted(outline, key=bearing)
    faces = []
    for corner, after in zip(corners, corners[1:] + corners[:1], strict=True):
        normal = math.atan2(corner[0] - after[0], after[1] - corner[1])
        faces.append((corner, after, int(normal % math.tau / math.tau * SIDES) % SIDES))
    fans = []
    for (_, _, step), (corner, after, last) in zip(
        faces[-1:] + faces[:-1], faces, strict=True
    ):
        while step != last:
            fans.append((corner, hole[(step + 1) % SIDES], hole[step]))
            step = (step + 1) % SIDES
        fans.append((corner, after, hole[last]))
    return sides(outline, lift) + sides(hole[::-1], lift) + caps(fans, lift)


def flat(height: float) -> Lift:
    return lambda point, top: (point[0], point[1], height if top else 0)


def tensile_bar() -> list[Triangle]:
    return drilled(rounded_box((0, 0), (120, 20), (0, 0, 0, 0)), (60, 10), 3, flat(4))


def bracket() -> list[Triangle]:
    """Overlapping shells, which the slicer unites: two feet, an upright and a rib."""
    feet = drilled(rounded_box((0, 0), (40, 21), (0, 0, 0, 12)), (26, 10), 3.2, flat(6))
    feet += drilled(
        rounded_box((0, 19), (40, 40), (12, 0, 0, 0)), (26, 30), 3.2, flat(6)
    )
    upright = drilled(
        rounded_box((0, 0), (40, 36), (14, 14, 0, 0)),
        (20, 26),
        4,
        lambda p, top: (6 if top else 0, p[0], p[1]),
    )

    def across(point: Flat, top: bool) -> Vertex:
        return (point[0], 18 if top else 22, point[1])

    wedge = ((5.0, 5.0), (32.0, 5.0), (5.0, 19.0))
    return feet + upright + sides(list(wedge), across) + caps([wedge], across)


def write(name: str, triangles: list[Triangle]) -> None:
    facets = (struct.pack("<12x9f2x", *a, *b, *c) for a, b, c in triangles)
    header = struct.pack("<80sI", f"sfcdecomp example: {name}".encode(), len(triangles))
    Path(__file__).with_name(f"{name}.stl").write_bytes(header + b"".join(facets))


if __name__ == "__main__":
    write("tensile_bar", tensile_bar())
    write("bracket", bracket())
