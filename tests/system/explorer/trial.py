"""One seed: choose its jobs, interleave them, audit the ledgers and put them back as they were."""

import random
from collections import Counter

import programs
import utilities  # noqa: F401 (it registers its kinds)
from bank import LEDGERS
from books import FIRST_LOAD, whole_load
from interfaces import Cobol, Ended, Refused
from kinds import matching
from schedule import Hang, Job, Schedule

FATAL = ("hang", "unreadable", "check")  # After these faults, the database cannot serve again.


def choose_kinds(dice, first):
    """Two or three. `first` may have patterns that the first must match."""
    chosen = [dice.choice(matching(first))] if first else []
    count = dice.choice((2, 3))
    while len(chosen) < count:
        rivals = chosen[-1].rivals if chosen and dice.random() < 0.6 else ""
        kinds = matching(rivals or "*")
        kind = dice.choices(kinds, [kind.weight for kind in kinds])[0]
        if not kind.needs or all(kind.needs != other.needs for other in chosen):
            chosen.append(kind)
    return chosen


class Trial:
    def __init__(self, bank, seed, first):
        self.seed, self.first = seed, first
        self.schedule = schedule = Schedule(bank, seed)
        dice = schedule.dice
        schedule.ledgers = LEDGERS if dice.random() < 0.85 else LEDGERS[::-1]
        schedule.busy_keys = (1, dice.choice((2, 3, 3, 6, 6)))
        self.kinds = choose_kinds(dice, first)
        self.jobs = [
            Job(schedule, name, self._counted(kind), random.Random(dice.random()))
            for name, kind in zip("ABC", self.kinds)
        ]
        self.faults = []

    @staticmethod
    def _counted(kind):
        def script(job):
            job.counts["succeeded"] = int((yield from kind.script(job)))

        return script

    def run(self):
        schedule = self.schedule
        final = {}
        try:
            schedule.run(self.jobs)
            steps = len(schedule.log)
            schedule.run([Job(schedule, "the audit", lambda job: self._audit(job, final))])
            self.faults = schedule.books.audit(final)
        except Hang as hang:
            self.faults = [("hang", str(hang))]
        except (Refused, Ended):
            self.faults = [("unreadable", "the audit could not read and reset the ledgers")]
        else:
            del schedule.log[steps:]
            for file, accounts in final.items():
                schedule.log.append(("end", f"{file}: {', '.join(map(str, accounts))}"))

    @staticmethod
    def _audit(job, final):
        run = Cobol(job)
        run.since = -1  # What it misses is reported as lost, and not also as stale.
        for file in sorted(job.touched.intersection(LEDGERS)):
            final[file] = []
            yield from run.open("input", file)
            yield from programs.browse(run, final[file], file)
            yield from run.close(file)
            wanted = {account.key: account for account in whole_load(FIRST_LOAD)}
            if final[file] == list(wanted.values()):
                continue
            yield from run.open("i-o", file)
            for account in final[file]:
                right = wanted.pop(account.key, None)
                if right != account:
                    yield from run.rewrite(right, file) if right else run.delete(account, file)
            for account in wanted.values():
                yield from run.write(account, file)
            yield from run.close(file)
        run.leave()

    def broken_rules(self):
        return sorted({rule for rule, _ in self.faults})

    def counts(self):
        return [(kind.name, job.counts + Counter(jobs=1)) for kind, job in self.cast()]

    def cast(self):
        return zip(self.kinds, self.jobs)

    def transcript(self):
        """Each job's steps are indented further than the one before."""
        lines = [
            f"  {job.name} is {kind.name}{'' if job.patient else ', with VSAMT_WAIT=0'}"
            for kind, job in self.cast()
        ]
        for name, text in self.schedule.log:
            indent = 12 * "ABC".index(name) if name in ("A", "B", "C") else 0
            lines.append(f"    {' ' * indent}{name}: {text}")
        lines += [f"  {rule.upper()}: {text}" for rule, text in self.faults]
        return "\n".join(lines)
