"""A Markdown document as its reader sees it: sentences, and tables found by their captions."""

import re

from tests.support.reading import counts


class Printed:
    def __init__(self, markdown):
        self.text = re.sub(r"\\(.)", r"\1", markdown).replace("**", "")

    def __contains__(self, words):
        return words in self.text

    def number(self, pattern):
        """The first group of the pattern, or None if the document does not say so."""
        found = re.search(pattern, self.text)
        return found and float(found[1].replace(",", ""))

    def grids(self, caption):
        """The blocks of the table whose caption starts so, as rows of cells. None if it is absent."""
        found = re.search(
            rf"^Table \d+\. {caption}.*\n((?:\n(?:\|.*\n)+)+)", self.text, re.MULTILINE
        )
        return found and [
            [[cell.strip() for cell in line[1:-1].split("|")] for line in lines if ":-" not in line]
            for lines in map(str.splitlines, found[1].strip().split("\n\n"))
        ]

    def records(self, caption):
        """A dictionary for each row, by column, with the `band` that it stands under."""
        found, band = [], None
        for head, *rows in self.grids(caption):
            for row in rows:
                if any(row[1:]):
                    found.append(dict(zip(head, row, strict=True)) | {"band": band, "cells": row})
                else:
                    band = row[0]
        return found

    def columns(self, caption):
        """For a table that runs across the page: by the head of each column, its cells by row."""
        return {
            name: {row[0]: row[index] for row in rows}
            for head, *rows in self.grids(caption)
            for index, name in enumerate(head[1:], 1)
        }


def share(cell):
    """A printed percentage; "<0.1" as 0, and a dash as nothing."""
    return 0.0 if cell[0] in "<–" else float(cell.split()[0].lstrip(">"))


def fraction(cell):
    """ "1/6" as (1, 6), and a dash as (0, 0)."""
    return tuple(map(int, cell.split("/"))) if "/" in cell else (0, 0)


def covers(cell, count):
    """Whether a cell such as "0–2", "3 or more" or "Any number" holds the count."""
    if cell.endswith("or more"):
        return count >= counts(cell)[0]
    return cell == "Any number" or count in counts(cell)
