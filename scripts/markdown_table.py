"""Prints tables to paste into the docs."""

from collections.abc import Sequence


def print_table(
    title: str, headings: Sequence[str], rows: Sequence[Sequence[str]]
) -> None:
    print(f"\n### {title}\n")
    for row in (headings, ["---"] * len(headings), *rows):
        print("|", " | ".join(row), "|", flush=True)
