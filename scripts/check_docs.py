#!/usr/bin/env python3
"""Fail, with file and line, on a link, an anchor or a path that the manual names and is not there.

A path is a word in code that starts with `..` or with a folder at the top of the repository, or
that names a C++ file in a folder. Any other, such as a user's file in an example, is not looked
for. A test program must be that of a suite.
"""

import re
import sys
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

TOP_PAGES = ["README.md", "CONTRIBUTING.md"]

FENCE = re.compile(r"\s*(```|~~~)")
HEADING = re.compile(r"#+ +(.*)")
LINK = re.compile(r"\]\(([^)\s]+)[^)]*\)")
URL = re.compile(r"[a-z]+:")
PATH = re.compile(r"(?<![\w./$~*<-])(?:\./)?((?:\.\.|\.?\w[\w.-]*)/[\w./*@-]*)")
TEST_PROGRAM = re.compile(r"(?:build[\w-]*/)?tests/([a-z_]+)_test")


def lines_of(page: Path) -> Iterator[tuple[int, str, bool]]:
    """Each line's number, its text, and whether it lies in a block of code."""
    in_block = False
    for number, line in enumerate(page.read_text(encoding="utf-8").splitlines(), 1):
        if FENCE.match(line):
            in_block = not in_block
        else:
            yield number, line, in_block


def prose_and_code(page: Path) -> Iterator[tuple[int, str, str]]:
    """Each line's number, its prose and its code. Code in backquotes may run over a line's end."""
    in_quotes = False
    for number, line, in_block in lines_of(page):
        if in_block:
            yield number, "", line
            continue
        pieces = ("`" + line if in_quotes and line else line).split("`")
        in_quotes = len(pieces) % 2 == 0
        yield number, " ".join(pieces[::2]), " ".join(pieces[1::2])


def anchors_of(page: Path) -> set[str]:
    """The anchors that GitHub gives the headings. It numbers those that repeat."""
    names: Counter[str] = Counter()
    for _, line, in_block in lines_of(page):
        if not in_block and (heading := HEADING.match(line)):
            names[re.sub(r"[^\w -]", "", LINK.sub("", heading[1]).lower()).replace(" ", "-")] += 1
    repeats = {f"{name}-{number}" for name, count in names.items() for number in range(1, count)}
    return set(names) | repeats


def link_fault(root: Path, page: Path, link: str) -> str | None:
    """What is wrong with one link of `page`, if anything."""
    if URL.match(link):
        return None
    name, _, anchor = link.partition("#")
    target = (page.parent / name).resolve() if name else page
    if not target.is_relative_to(root) or not target.exists():
        return f"the link {link} leads to no file of the repository"
    if anchor and target.suffix == ".md" and anchor not in anchors_of(target):
        return f"the link {link} leads to no heading"
    return None


def is_missing(root: Path, path: str) -> bool:
    """Whether this claims to be in the repository, and is not. It may have a `*`."""
    if program := TEST_PROGRAM.fullmatch(path):
        lists = (root / "tests").rglob("meson.build")
        return not any(f"'{program[1]}':" in each.read_text(encoding="utf-8") for each in lists)
    top = path.split("/")[0]
    if top == "..":
        return True
    if top.startswith("build") or not ((root / top).is_dir() or path.endswith((".h", ".cpp"))):
        return False
    # A public header is named as it is included.
    return not any(root.glob(path)) and not any(root.glob("include/" + path))


def faults(root: Path) -> list[str]:
    """Every fault of the pages under `root`."""
    found = []
    tops = [root / name for name in TOP_PAGES if (root / name).exists()]
    for page in tops + sorted((root / "docs").rglob("*.md")):
        for number, prose, code in prose_and_code(page):
            whys = [link_fault(root, page, link) for link in LINK.findall(prose)]
            paths = [path.rstrip("./") or ".." for path in PATH.findall(code)]
            whys += [f"the repository has no {path}" for path in paths if is_missing(root, path)]
            found += [f"{page.relative_to(root)}:{number}: {why}" for why in whys if why]
    return found


if __name__ == "__main__":
    sys.exit("\n".join(faults(Path(sys.argv[1]).resolve())) or None)
