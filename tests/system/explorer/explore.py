#!/usr/bin/env python3
"""Interleave two or three jobs, step by step, and check that no acknowledged deposit is lost.

Each seed is one schedule. docs/internals/testing.md describes the jobs and the checks.
"""

import argparse
import multiprocessing
import os
import signal
import sys
import tempfile
import time
from collections import Counter, defaultdict
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path

sys.dont_write_bytecode = True

import bank  # noqa: E402
from kinds import KINDS, matching  # noqa: E402
from trial import FATAL, Trial  # noqa: E402

SCHEDULES_A_DATABASE = 500
SCHEDULES_A_CHECK = 25
FURTHER_TRIES = 6


@dataclass
class Failure:
    seed: int
    first: str  # As for --first.
    history: int  # How many schedules ran before it on its database.
    rules: list
    kinds: list
    transcript: str


@dataclass
class Findings:
    schedules: int = 0
    stalls: list = field(default_factory=list)
    counts: defaultdict = field(default_factory=lambda: defaultdict(Counter))
    failures: list = field(default_factory=list)

    def note(self, trial, history):
        self.schedules += 1
        self.stalls += [trial.seed] * bool(trial.schedule.stalls)
        for name, counts in trial.counts():
            self.counts[name] += counts
        if trial.faults:
            kinds = [kind.name for kind in trial.kinds]
            facts = (trial.seed, trial.first, history, trial.broken_rules(), kinds)
            self.failures.append(Failure(*facts, trial.transcript()))

    def add(self, other):
        self.schedules += other.schedules
        self.stalls += other.stalls
        self.failures += other.failures
        for name, counts in other.counts.items():
            self.counts[name] += counts

    def never_succeeded(self):
        due = [name for name, kind in KINDS.items() if kind.weight]
        return [name for name in due if not self.counts[name]["succeeded"]]


def explore_database(options, database, plan, findings):
    """Run (seed, first) pairs until they or the database are used up, and return the rest."""
    for done, (seed, first) in enumerate(plan[:SCHEDULES_A_DATABASE], 1):
        trial = Trial(database, seed, first)
        trial.run()
        if done % SCHEDULES_A_CHECK == 0 or done == len(plan):
            if (check := database.run("check")).returncode != 0:
                text = f"after this schedule or one of the {SCHEDULES_A_CHECK - 1} before it"
                trial.faults.append(("check", f"{text}: {check.stdout}{check.stderr}"))
        findings.note(trial, history=done - 1 if first == options.first else 0)
        if options.show:
            print(f"seed {seed}\n{trial.transcript()}", flush=True)
        if trial.faults and not options.keep_going:
            return []
        if set(trial.broken_rules()).intersection(FATAL):
            break
    return plan[done:]


def explore_share(options, mode, folder, worker, plan):
    """One worker's. Its processes take turns, and wake each other soonest on one processor."""
    processors = sorted(os.sched_getaffinity(0))
    if options.workers >= len(processors):
        os.sched_setaffinity(0, {processors[worker % len(processors)]})
    findings = Findings()
    with bank.server_for(mode) as server:
        while plan:
            with bank.Bank(options.vsamt, folder, mode, server, folder / str(worker)) as database:
                plan = explore_database(options, database, plan, findings)
    return findings


def explore(options, mode, folder):
    findings = Findings()

    def share_out(plan):
        size = -(-len(plan) // options.workers)
        shares = [
            pool.submit(explore_share, options, mode, folder, worker, plan[start : start + size])
            for worker, start in enumerate(range(0, len(plan), size))
        ]
        for share in shares:
            findings.add(share.result())

    end = options.seed + options.schedules
    with ProcessPoolExecutor(options.workers, multiprocessing.get_context("fork")) as pool:
        share_out([(seed, options.first) for seed in range(options.seed, end)])
        # A short run may not meet a rare kind, or only where it is rightly refused.
        if options.every_kind and not findings.failures and (left := findings.never_succeeded()):
            share_out(list(enumerate(left * FURTHER_TRIES, end)))
    return findings


def print_counts(findings):
    columns = ("jobs", "succeeded", "deposits", "copies", "waits")
    print(f"{'':40}{''.join(f'{column:>10}' for column in columns)}  refusals")
    rows = sorted(findings.counts.items()) + [("all", sum(findings.counts.values(), Counter()))]
    for name, counts in rows:
        statuses = sorted(each for each in counts if each.startswith("status "))
        refusals = ", ".join(f"{each[7:]}: {counts[each]}" for each in statuses)
        print(f"{name:40}{''.join(f'{counts[each]:10}' for each in columns)}  {refusals}".rstrip())


def print_failures(options, mode, failures):
    """The first for each rule in full, and a line for each of the rest."""
    told = set()
    for failure in failures:
        print(f"{mode}, seed {failure.seed}: {', '.join(failure.rules)}: {' '.join(failure.kinds)}")
        if told.issuperset(failure.rules):
            continue
        told.update(failure.rules)
        command = f"{sys.argv[0]} {options.vsamt} --mode {mode}"
        command += f" --first '{failure.first}'" if failure.first else ""
        print(failure.transcript)
        print(f"  to replay it: {command} --seed {failure.seed} --schedules 1")
        if failure.history:
            seeds = f"--seed {failure.seed - failure.history} --schedules {failure.history + 1}"
            print(f"  with all that its programs did before: {command} {seeds} -j1 --keep-going")


def report(options, mode, findings, seconds):
    """Whether the run has passed."""
    print_failures(options, mode, findings.failures)
    if options.counts:
        print_counts(findings)
    total = sum(findings.counts.values(), Counter())
    refusals = sum(count for name, count in total.items() if name.startswith("status "))
    print(
        f"{mode}: {findings.schedules} schedules in {seconds:.0f} s, {len(findings.failures)} "
        f"failed; {total['deposits']} deposits acknowledged, {total['copies']} copies, "
        f"{total['waits']} waits, {refusals} refusals"
    )
    if findings.stalls:
        print(f"{mode}: only a time-out ended the waits of seeds {findings.stalls[:20]}")
    if findings.failures or not options.every_kind:
        return not findings.failures
    missing = [f"{name} never succeeded" for name in findings.never_succeeded()]
    missing += ["no job ever waited"] * (total["waits"] == 0)
    for text in missing:
        print(f"{mode}: {text}")
    return not missing


def parse_options():
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("vsamt", type=os.path.abspath, help="the command, of any build")
    add("--mode", action="append", choices=bank.MODES, help="repeatable; default: all")
    add("--seed", type=int, default=1, help="the first; default: 1")
    add("--schedules", type=int, default=1000, help="in each mode; default: 1000")
    add("--first", default="", metavar="PATTERNS", help="kinds for the first job")
    add("-j", "--workers", type=int, default=len(os.sched_getaffinity(0)), help="databases at once")
    add("--keep-going", action="store_true", help="after a schedule has failed")
    add("--counts", action="store_true", help="print them for each kind of job")
    add("--show", action="store_true", help="print every schedule")
    options = parser.parse_args()
    if options.schedules < 1 or options.workers < 1:
        parser.error("--schedules and --workers must be at least 1")
    if options.first and not matching(options.first):
        parser.error(f"no such kind; there are {', '.join(KINDS)}")
    options.every_kind = options.schedules >= 100 and not options.first
    return options


def main():
    options = parse_options()
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(128 + signal.SIGTERM))
    if os.access("/dev/shm", os.W_OK) and not os.statvfs("/dev/shm").f_flag & os.ST_NOEXEC:
        tempfile.tempdir = "/dev/shm"
    outcomes = []
    with tempfile.TemporaryDirectory(prefix="vsamt-explorer-") as folder:
        bank.compile_programs(options.vsamt, folder)
        for mode in options.mode or bank.MODES:
            if mode == "postgres" and not options.mode and not bank.postgres.programs():
                print("postgres: skipped, because no server is installed")
                continue
            began = time.monotonic()
            findings = explore(options, mode, Path(folder))
            outcomes.append(report(options, mode, findings, time.monotonic() - began))
    print(f"{outcomes.count(True)} passed, {outcomes.count(False)} failed")
    return 0 if all(outcomes) else 1


if __name__ == "__main__":
    sys.exit(main())
