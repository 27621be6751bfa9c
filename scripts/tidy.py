#!/usr/bin/env python3
"""Run clang-tidy on every C and C++ file of a build folder, and on those that it does not build."""

import json
import os
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
TIDY = ["clang-tidy", "--quiet", f"--config-file={ROOT / '.clang-tidy'}"]
GCC_OPTIONS_PASS = ["--extra-arg=-Wno-unknown-warning-option", "--extra-arg=-Qunused-arguments"]


def sources_of(unit: Path) -> list[Path]:
    """The files that a translation unit stands for: itself, or those that a unity file joins."""
    if "-unity" not in unit.name:
        return [unit]
    return [Path(name).resolve() for name in re.findall(r"#include<(.*)>", unit.read_text())]


def commands_for(build: Path) -> list[list[str]]:
    entries = json.loads((build / "compile_commands.json").read_text())
    units = {(build / entry["file"]).resolve() for entry in entries}
    # Findings in the files that a unity file includes count as findings in headers.
    tidy = [*TIDY, f"--header-filter=^(\\.\\./|{re.escape(str(ROOT))}/)"]
    commands = [
        [*tidy, "-p", str(build), *GCC_OPTIONS_PASS, str(unit)]
        for unit in sorted(units, key=lambda unit: -len(sources_of(unit)))
    ]
    built = {source for unit in units for source in sources_of(unit)}
    listed = subprocess.check_output(["git", "ls-files", "*.c", "*.cpp"], cwd=ROOT, text=True)
    for source in (ROOT / name for name in listed.splitlines()):
        if source not in built:
            commands.append([*tidy, str(source), "--", *flags_for(source)])
    return commands


def flags_for(source: Path) -> list[str]:
    """Examples, benchmarks and tests' programs are compiled as a user would compile them."""
    flags = [f"-I{ROOT}", f"-I{ROOT}/include", "-I/usr/include/postgresql"]
    if "__amrc" in source.read_text() or "flocate" in source.read_text():
        flags.append(f"-I{ROOT}/include/vsamt/zos")
    return flags + (["-std=c++20"] if source.suffix == ".cpp" else [])


def passes(command: list[str]) -> bool:
    result = subprocess.run(command, capture_output=True, text=True, check=False)
    if result.returncode != 0:
        print(result.stdout + result.stderr, flush=True)
    return result.returncode == 0


def main() -> int:
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        results = list(pool.map(passes, commands_for(Path(sys.argv[1]).resolve())))
    return 0 if results and all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
