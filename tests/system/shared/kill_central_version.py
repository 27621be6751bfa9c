#!/usr/bin/env python3
"""Kill clients and the central version at random while they transfer money beside a batch job.

Afterwards the total must hold, each balance must agree with the journal, each unit of work must be
whole or absent, none that was acknowledged may be lost, and no lock may be left.
"""

import argparse
import json
import random
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

OPENING_BALANCE = 1000
ACCOUNTS_PER_CLIENT = 8  # Few enough for waits and deadlocks.
BATCH_STEPS = 12
PATIENCE_SECONDS = 120


class Failure(Exception):
    pass


def require(condition: object, fault: str) -> None:
    if not condition:
        raise Failure(fault)


def numbers_after(word: str, text: str) -> list[list[int]]:
    return [[int(number) for number in line.split()[1:]]
            for line in text.splitlines() if line.startswith(word)]


@dataclass
class Client:
    number: int
    process: subprocess.Popen[bytes]
    server_kills: int  # When it started.
    killed: bool = False


class Bank:
    def __init__(self, vsamt: Path, folder: Path, clients: int) -> None:
        self.vsamt, self.folder = str(vsamt), folder
        self.accounts = max(ACCOUNTS_PER_CLIENT * clients, 4 * BATCH_STEPS)
        self.program = [self.vsamt, "run", "--db", "t.db", "--auto", "--", "./transfers"]
        self.server: subprocess.Popen[bytes] | None = None
        self.seats: list[Client | None] = [None] * (clients + 1)  # The first is the batch job's.
        self.steps: list[int] = []  # In a unit of work, by client number.
        self.server_kills = 0
        (folder / "done").touch()

    def start(self, command: list[str], log: str) -> subprocess.Popen[bytes]:
        with open(self.folder / "done", "a") as done, open(self.folder / log, "a") as errors:
            return subprocess.Popen(command, cwd=self.folder, stdin=subprocess.DEVNULL,
                                    stdout=done, stderr=errors)

    def run(self, job: str) -> str:
        result = subprocess.run([*self.program, job, str(self.accounts)], cwd=self.folder,
                                capture_output=True, text=True)
        require(result.returncode == 0, f"{job} failed: {result.stderr}")
        return result.stdout

    def display(self) -> Any:
        result = subprocess.run([self.vsamt, "cv", "display", "--json", "--db", "t.db"],
                                cwd=self.folder, capture_output=True, text=True)
        return json.loads(result.stdout or "{}")

    def wait_until(self, what: str, done: Callable[[], object]) -> None:
        deadline = time.monotonic() + PATIENCE_SECONDS
        while not done():
            if time.monotonic() > deadline:
                raise Failure(f"waited in vain for {what}: {self.display()}")
            time.sleep(0.01)

    def start_server(self) -> None:
        def serves() -> bool:
            # A client that found no server runs in local mode, and the start fails until it ends.
            if self.server is None or self.server.poll() is not None:
                require(self.server is None or self.server.returncode > 0, "the server crashed")
                self.server = self.start(
                    [self.vsamt, "cv", "start", "--foreground", "--db", "t.db"], "server.log")
            return bool(self.display().get("state") == "active")

        self.wait_until("the server to start", serves)

    def kill_server(self) -> None:
        if self.server is not None:
            self.server.kill()
            self.server.wait()
        self.server = None
        self.server_kills += 1

    def kill_client(self, seat: int) -> bool:
        client = self.seats[seat]
        if client is None or client.process.poll() is not None:
            return False
        client.killed = True
        client.process.kill()
        client.process.wait()
        return True

    def check_ending(self, client: Client) -> None:
        """A client may fail only by an error message, and only because its server was killed."""
        code = client.process.returncode
        if code != 0 and not client.killed:
            errors = (self.folder / f"{client.number}.log").read_text()
            require(code > 0 and client.server_kills < self.server_kills
                    and "central version" in errors,
                    f"client {client.number} ended with code {code}: {errors}")

    def fill_seats(self) -> None:
        require(self.server and self.server.poll() is None, "the server ended by itself")
        for seat, client in enumerate(self.seats):
            if client is not None:
                if client.process.poll() is None:
                    continue
                self.check_ending(client)
            number = len(self.steps)
            self.steps.append(1 if seat else BATCH_STEPS)
            arguments = map(str, (self.accounts, number, 20 if seat else 3, self.steps[number]))
            process = self.start([*self.program, "close", *arguments], f"{number}.log")
            self.seats[seat] = Client(number, process, self.server_kills)

    def work_until(self, what: str, done: Callable[[], object]) -> None:
        def tend() -> object:
            self.fill_seats()
            return done()

        self.wait_until(what, tend)

    def acknowledged(self) -> list[list[int]]:
        """The client, unit and retries of each unit of work whose CLOSE gave 00."""
        whole_lines = (self.folder / "done").read_text().rpartition("\n")[0]
        return [row[:3] for row in numbers_after("done", whole_lines)]

    def progress(self) -> int:
        return (self.folder / "done").stat().st_size

    def holds_locks(self) -> bool:
        return any(job["locks"] for job in self.display()["jobs"])

    def kill_clients(self) -> None:
        for seat in range(len(self.seats)):
            self.kill_client(seat)


def kill_at_random(bank: Bank, kills: int, chance: random.Random) -> None:
    """Every fifth kill, on average, is the server's. Some work commits between any two."""
    victims = ["server" if number % 5 == 0 else "batch" if number % 5 == 1 else "client"
               for number in range(kills)]
    chance.shuffle(victims)
    for victim in victims:
        before, soonest = bank.progress(), time.monotonic() + chance.uniform(0, 0.2)
        bank.work_until("a commit", lambda: bank.progress() > before and time.monotonic() > soonest)
        if victim == "server":
            bank.kill_server()
            bank.start_server()
        else:
            seat = 0 if victim == "batch" else chance.randrange(1, len(bank.seats))
            bank.work_until("a client to kill", lambda: bank.kill_client(seat))


def audit(bank: Bank) -> str:
    listing = bank.run("list")
    balances = {account: balance for account, balance in numbers_after("account", listing)}
    require(sum(balances.values()) == OPENING_BALANCE * bank.accounts, "the total has changed")
    expected = dict.fromkeys(range(bank.accounts), OPENING_BALANCE)
    units: Counter[tuple[int, int]] = Counter()
    for client, unit, payer, payee, amount in numbers_after("entry", listing):
        expected[payer] -= amount
        expected[payee] += amount
        units[client, unit] += 1
    require(balances == expected, "the balances disagree with the journal")
    torn = [key for key, steps in units.items() if steps != bank.steps[key[0]]]
    require(not torn, f"these (client, unit) are partly committed: {torn}")
    rows = bank.acknowledged()
    acknowledged = {(client, unit) for client, unit, _ in rows}
    lost = acknowledged - units.keys()
    require(not lost, f"these acknowledged (client, unit) are lost: {sorted(lost)}")
    batches = sum(bank.steps[client] > 1 for client, _ in acknowledged)
    return (f"{len(acknowledged)} acknowledged commits ({batches} of the batch job), "
            f"{len(units) - len(acknowledged)} unacknowledged, "
            f"{sum(retries for _, _, retries in rows)} retries")


def exercise(bank: Bank, kills: int, chance: random.Random) -> str:
    bank.start_server()
    bank.run("load")
    kill_at_random(bank, kills, chance)
    bank.work_until("a batch job to commit",
                    lambda: any(bank.steps[row[0]] > 1 for row in bank.acknowledged()))
    bank.work_until("a lock to be shown", bank.holds_locks)
    bank.kill_clients()
    for client in filter(None, bank.seats):
        bank.check_ending(client)
    bank.wait_until("the killed jobs and their locks to go", lambda: bank.display()["jobs"] == [])
    server_kills = bank.server_kills
    audit(bank)
    bank.kill_server()
    return f"{kills} kills ({server_kills} of the server), {audit(bank)}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--vsamt", type=Path, default=Path("build/vsamt"))
    parser.add_argument("--clients", type=int, default=8)
    parser.add_argument("--kills", type=int, default=25)
    parser.add_argument("--seed", type=int, default=1)
    args = parser.parse_args()
    if args.clients < 1 or args.kills < 1:
        parser.error("--clients and --kills must be at least 1")
    source = Path(__file__).resolve().parents[2] / "support/transfers.cob"
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(["cobc", "-x", "-free", source], cwd=folder, check=True)
        bank = Bank(args.vsamt.resolve(), Path(folder), args.clients)
        try:
            print(f"{args.clients} clients, {exercise(bank, args.kills, random.Random(args.seed))}")
        except Failure as failure:
            log = (bank.folder / "server.log").read_text().splitlines()[-20:]
            sys.exit("\n".join([*log, f"failed: {failure}"]))
        finally:
            bank.kill_clients()
            bank.kill_server()


if __name__ == "__main__":
    main()
