#!/usr/bin/env python3
"""Kill posting jobs at random moments, and run `vsamt check` after each. Usage: kills.py [COUNT]"""

import os
import random
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

VSAMT = str(Path("build/vsamt").resolve())
LEDGER = Path("../shared/checks/ledger.cob").resolve()
JOB = [VSAMT, "run", "--auto", "--", "./ledger"]
ACCOUNTS = 100
POSTINGS = 40
KILLS_PER_BANK = 25  # A new bank then keeps each check short.


def run(command: list[str]) -> str:
    """The output of a command that must succeed."""
    done = subprocess.run(command, capture_output=True, text=True, timeout=120, check=False)
    if done.returncode != 0:
        sys.exit(f"{' '.join(command)} exited with {done.returncode}:\n{done.stdout}{done.stderr}")
    return done.stdout


def checked_records() -> int:
    """The number of records, once the database has passed its check."""
    return int(run([VSAMT, "check"]).split()[1].rstrip(","))


def post(number: int, seconds: float) -> bool:
    """Runs one job, and kills it if it takes longer. True if it was killed."""
    command = [*JOB, "post", str(number), str(POSTINGS)]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as job:
        time.sleep(seconds)
        job.kill()
        if job.wait() not in (0, -signal.SIGKILL):
            sys.exit(f"job {number} exited with {job.returncode}")
        return job.returncode != 0


def main() -> None:
    wanted = int(sys.argv[1]) if len(sys.argv) > 1 else 20
    chance = random.Random(1)
    os.environ["VSAMT_DB"] = "bank.db"
    run(["cobc", "-x", "-free", "-o", "ledger", str(LEDGER)])
    kills = jobs = outside = committed = 0
    longest = 0.02
    while kills < wanted:
        run([*JOB, "init", str(ACCOUNTS)])
        records = checked_records()
        goal = min(wanted, kills + KILLS_PER_BANK)
        while kills < goal:
            jobs += 1
            killed = post(jobs, chance.uniform(0.3, 1) * longest)
            longest *= 1.03 if killed else 0.9  # Follows the machine's speed.
            was_open = Path("bank.db-wal").exists()
            before, records = records, checked_records()
            if records != before + POSTINGS and not (killed and records == before):
                sys.exit(f"job {jobs} took the records from {before} to {records}")
            kills += killed and was_open
            outside += killed and not was_open
            committed += killed and was_open and records != before
        run([*JOB, "audit"])
    print(f"{kills} kills with the database open ({committed} after the commit), "
          f"{outside} outside: all sound")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        main()
