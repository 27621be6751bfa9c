"""The oracle: what the jobs were told, and whether what they saw and left agrees with it.

A deposit is a letter that is added to an account, so a balance shows what it is made of. Each
account also names the load that it came from, which a job carries from its read to its write.
"""

import math
import string
from dataclasses import dataclass, field
from typing import NamedTuple

RECORD_LENGTH = 40
KEYS = (1, 2, 3, 4, 5, 6)  # Every committed state of a ledger has these accounts.
FIRST_LOAD = "first"
NO_LOAD = "new"  # Of an account that a job has opened.


class Account(NamedTuple):
    key: int
    alias: str  # The alternate key.
    load: str
    deposits: str = ""

    @staticmethod
    def loaded(key, load):
        return Account(key, f"{9 - key}A", load)

    @staticmethod
    def parse(record):
        return Account(int(record[0]), record[1:3], record[3:10].rstrip(), record[10:].rstrip())

    def record(self):
        return f"{self.key}{self.alias}{self.load:7}{self.deposits}".ljust(RECORD_LENGTH)

    def __str__(self):
        return f"{self.key} {self.load}[{self.deposits}]"


def whole_load(load):
    return [Account.loaded(key, load) for key in KEYS]


class Deposit(NamedTuple):
    letter: str
    file: str
    key: int
    load: str

    def __str__(self):
        return f"deposit {self.letter} to {self.file} {self.key}"


@dataclass
class Work:
    """What is kept whole or not at all. The times are numbers of steps."""

    job: str
    deposits: list = field(default_factory=list)
    began: float = math.inf  # Its commit, that is.
    ended: float = math.inf
    acknowledged: bool = False


@dataclass
class Replacement(Work):
    files: tuple = ()
    load: str = FIRST_LOAD


@dataclass
class ExclusiveUse:
    job: str
    file: str
    began: int
    ended: int


class Books:
    """One schedule's. The checks are made at its end, when every outcome is known."""

    def __init__(self):
        self.now = 0
        self.letters = iter(string.ascii_letters)
        self.units = []
        self.replacements = []
        self.exclusive_uses = []
        self.sightings = []
        self.passes = []
        self.faults = []

    def unit(self, job):
        self.units.append(Work(job))
        return self.units[-1]

    def deposit(self, file, account):
        """A new one, which counts once it is among the deposits of a unit."""
        return Deposit(next(self.letters), file, account.key, account.load)

    def replacement(self, job, files, load):
        """Call it before the job that knowingly replaces all of `files` begins."""
        self.replacements.append(Replacement(job, began=self.now, files=files, load=load))
        return self.replacements[-1]

    def exclusive_use(self, job, file):
        """It begins now. The job moves its end on for as long as it has the file open."""
        self.exclusive_uses.append(ExclusiveUse(job, file, self.now, self.now))
        return self.exclusive_uses[-1]

    def end(self, work, acknowledged):
        work.ended, work.acknowledged = self.now, acknowledged

    def saw(self, job, since, file, account):
        """The job read this, and must have seen what was acknowledged by the step `since`."""
        self.sightings.append((job, since, self.now, file, account))

    def browsed(self, job, files, whole, snapshot):
        """One pass over each of `files`: all of it or not, and from one state or not."""
        self.passes.append((job, files, whole, snapshot))

    def fault(self, rule, text):
        self.faults.append((rule, text))

    def acknowledged(self):
        return [(unit, each) for unit in self.units if unit.acknowledged for each in unit.deposits]

    def audit(self, final):
        """`final` has the accounts of every file that a job could have changed."""
        for file, accounts in final.items():
            self.browsed("the audit", {file: accounts}, whole=True, snapshot=False)
            self._check_final(file, {account.key: account for account in accounts})
        kept = self.acknowledged()
        owners = {each.letter: unit for unit in self.units for each in unit.deposits}
        for sighting in self.sightings:
            self._check_sighting(kept, owners, *sighting)
        for each in self.passes:
            self._check_pass(*each)
        for use in self.exclusive_uses:
            self._check_exclusive_use(kept, use)
        return list(dict.fromkeys(self.faults))

    def _check_final(self, file, accounts):
        loads = [Replacement("", began=-1, ended=-1)]
        loads += [each for each in self.replacements if each.acknowledged and file in each.files]
        found = {account.load for account in accounts.values()}
        latest = [each for each in loads if all(other.began <= each.ended for other in loads)]
        last = next((each for each in latest if each.load in found), None)
        if not last:
            return self.fault("lost load", f"{file} does not end with load {latest[-1].load}")
        for unit, deposit in self.acknowledged():
            if deposit.file != file:
                continue
            there = deposit.key in accounts and deposit.letter in accounts[deposit.key].deposits
            if deposit.load == NO_LOAD:
                if there and unit.ended < last.began:
                    self.fault("old over new", f"{deposit} has outlived load {last.load}")
                due = unit.began >= last.ended
            else:
                self._check_epoch(unit, deposit, loads, last)
                due = deposit.load == last.load
            if due and not there:
                self.fault("lost deposit", f"{unit.job}'s {deposit} was acknowledged, and is gone")

    def _check_epoch(self, unit, deposit, loads, last):
        loaded = next((each.ended for each in loads if each.load == deposit.load), math.inf)
        for later in loads:
            follows = later.load != deposit.load and (later.began > loaded or later is last)
            if follows and later.ended <= unit.began:
                self.fault(
                    "old over new",
                    f"{unit.job} read load {deposit.load}, and its {deposit} was acknowledged "
                    f"after load {later.load}",
                )

    def _check_sighting(self, kept, owners, job, since, when, file, account):
        for letter in account.deposits:
            unit = owners.get(letter)
            own = unit and unit.job == job and when <= unit.ended
            if not own and not (unit and unit.acknowledged and unit.began < when):
                self.fault("unacknowledged", f"{job} saw deposit {letter} in {file} {account}")
        for unit, deposit in kept:
            due = unit.ended <= since and deposit[1:] == (file, account.key, account.load)
            if due and deposit.letter not in account.deposits:
                self.fault("stale read", f"{job} saw {file} {account}, without {deposit}")

    def _check_exclusive_use(self, kept, use):
        for unit, deposit in kept:
            meanwhile = use.began <= unit.began and unit.ended <= use.ended
            if meanwhile and unit.job != use.job and deposit.file == use.file:
                self.fault("not exclusive", f"{unit.job} made {deposit} while {use.job} had it")

    def _check_pass(self, job, files, whole, snapshot):
        for file, accounts in files.items():
            shown = f"{job} read {file} as {', '.join(map(str, accounts)) or 'empty'}"
            keys = tuple(account.key for account in accounts if account.load != NO_LOAD)
            if len({account.load for account in accounts} - {NO_LOAD}) > 1:
                self.fault("mixed loads", shown)
            elif keys != (KEYS if whole else KEYS[: len(keys)]):
                self.fault("wrong accounts", shown)
        if not snapshot:
            return
        seen = {(file, each.key, each.load): each for file in files for each in files[file]}
        for unit in self.units:
            parts = [each for each in unit.deposits if each[1:] in seen]
            absent = [each for each in parts if each.letter not in seen[each[1:]].deposits]
            if 0 < len(absent) < len(parts):
                self.fault("torn copy", f"{job} has a commit of {unit.job}, but not {absent[0]}")
