"""Interleaves jobs. A job is a generator that yields a Step and is sent its answer."""

import random
import select
import time
from collections import Counter
from enum import Enum
from typing import NamedTuple

from bank import DEADLOCK_SECONDS, WAIT_SECONDS
from books import Books
from processes import Watch, suspended, waiting_sessions

# How many steps a job may take before another has its turn. A schedule has one of these paces.
PACES = ((1, 1, 2, 3, 1000), (1, 1, 2, 3, 1000), (1, 2, 3, 5, 8))
LONGEST_STEP = 6 * WAIT_SECONDS


class Step(NamedTuple):
    label: str
    request: str = ""  # For the job's process,
    command: tuple = ()  # or else the arguments of a vsamt command to run.


class Hang(Exception):
    pass


class State(Enum):
    READY = "ready"  # For its next step.
    STOPPED = "stopped"  # In the middle of one.
    RUNNING = "running"
    SLEEPING = "sleeping"  # It polls for a lock.
    BLOCKED = "blocked"  # It waits in the server.
    DONE = "done"


class Job:
    """What a kind of job has to work with."""

    def __init__(self, schedule, name, kind, dice=None):
        self.bank, self.books, self.ledgers = schedule.bank, schedule.books, schedule.ledgers
        self.touched, self.busy_keys = schedule.touched, schedule.busy_keys
        self.note = lambda text: schedule.log.append((name, text))
        self.name, self.kind, self.dice = name, kind, dice
        # PostgreSQL makes even a job that does not wait do so for 200 ms.
        impatience = 0.02 if self.bank.server else 0.15
        self.patient = not dice or dice.random() >= impatience
        self.process = None
        self.counts = Counter()
        self.state = State.READY
        self.script = None
        self.step = None
        self.moves_seen = 0

    def end_process(self):
        if self.process:
            self.process.end()
        self.process = None


class Schedule:
    def __init__(self, bank, seed):
        self.bank = bank
        self.dice = random.Random(seed)
        self.pace = self.dice.choice(PACES)
        self.books = Books()
        self.ledgers = ()  # The main one, and the other.
        self.busy_keys = ()
        self.touched = set()  # The ledgers that may have changed.
        self.log = []
        self.jobs = []
        self.moves = 0
        self.stalls = 0
        self.sessions = {}  # PostgreSQL's process for each blocked job, in order of arrival.

    def run(self, jobs):
        self.jobs = jobs
        try:
            for job in jobs:
                job.script = job.kind(job)
            while any(job.state != State.DONE for job in jobs):
                movable = [job for job in jobs if self._can_move(job)]
                if not movable:
                    self._let_time_pass()
                    continue
                job = self.dice.choice(movable)
                for _ in range(self.dice.choice(self.pace)):
                    self._move(job)
                    if not self._can_move(job) or job.step.command:
                        break
        finally:
            for job in jobs:
                job.end_process()

    def _can_move(self, job):
        if job.state == State.SLEEPING:
            return job.moves_seen != self.moves
        return job.state in (State.READY, State.STOPPED)

    def _points(self, job):
        """How far into its step the job goes: 0 is to the end."""
        dice = self.dice
        if not job.dice or job.state == State.SLEEPING:
            return 0
        if not job.step.command:
            return dice.randint(1, 4) if dice.random() < 0.15 else 0
        reach = dice.choice((0, 30, 50, 80) if job.state == State.READY else (3, 6, 6, 10, 20, 200))
        return dice.randint(min(reach, 1), reach)

    def _move(self, job):
        if not job.step:
            self._answer(job, None)  # It begins only now.
            if job.state == State.DONE:
                return
        # A server may still be ending locks that another job gave up without awaiting an answer.
        if not job.patient and self.bank.servers:
            self._settle()
        self._take_step_beside(job, list(self.sessions.values()))

    def _take_step_beside(self, job, sessions):
        """PostgreSQL lets the sessions that it wakes race. Here they go on one at a time."""
        if sessions:
            with suspended(sessions[-1]):
                self._take_step_beside(job, sessions[:-1])
        else:
            self._take_step(job)
        if any(each.state == State.BLOCKED for each in self.jobs):
            self._settle()

    def _take_step(self, job):
        points = self._points(job)
        self.books.now += 1
        if job.state != State.READY:
            job.process.send(str(points))
        elif job.step.command:
            job.process = self.bank.start(job.step.command, job.patient, points)
        else:
            job.process.send(f"{points} {job.step.request}")
        was_sleeping, job.state = job.state == State.SLEEPING, State.RUNNING
        self._await(job, was_sleeping)

    def _await(self, job, was_sleeping):
        """Until it has answered, or waits. The wait of an impatient job ends by itself."""
        may_block = self.bank.servers and job.patient and len(self.jobs) > 1
        if not self._has_message(job, 0.002 if may_block else LONGEST_STEP):
            if not may_block:
                raise Hang(f"{job.name} did not end: {job.step.label}")
            if not self._await_rest(job):
                job.state = State.BLOCKED
                job.process.send("hold")
                if self.bank.server:
                    for pid in waiting_sessions(*self.bank.servers) - set(self.sessions.values()):
                        self.sessions[job] = pid
                return self._note_wait(job)
        self._receive(job, was_sleeping)

    def _await_rest(self, job=None):
        """Until nothing runs, or until `job` has a message, which gives True."""
        running = [each for each in self.jobs if each.state in (State.RUNNING, State.BLOCKED)]
        watch = Watch([each.process.pid for each in running], self.bank.servers)
        deadline = time.monotonic() + LONGEST_STEP
        # PostgreSQL looks for a deadlock only after a while, so it must be at rest twice.
        rests_due = 2 if job and self.bank.server else 1
        pause = 0.0002
        while time.monotonic() < deadline:
            resting = watch.at_rest()
            rests_due -= resting
            if rests_due == 0:
                return job and self._has_message(job, 0)
            pause = 1.5 * DEADLOCK_SECONDS if resting else min(2 * pause, 0.01)
            if not job:
                time.sleep(pause)
            elif self._has_message(job, pause):
                return True
        raise Hang("the jobs and the server never came to rest")

    def _settle(self):
        self._await_rest()
        for job in self.jobs:
            if job.state == State.BLOCKED and self._has_message(job, 0):
                self._receive(job)

    def _let_time_pass(self):
        """Every job waits, so only a time-out or a late search for a deadlock can end this."""
        began = time.monotonic()
        while not any(map(self._can_move, self.jobs)):
            waiting = [job for job in self.jobs if job.state != State.DONE]
            if not waiting:
                break
            if time.monotonic() - began > LONGEST_STEP:
                raise Hang("every job waits, and none gives up")
            for job in waiting:
                if job.state == State.SLEEPING:
                    job.process.send("sleep")
                    self._receive(job, was_sleeping=True)
                elif self._has_message(job, 0.002):
                    self._receive(job)
        if time.monotonic() - began > WAIT_SECONDS / 2:
            self.stalls += 1

    @staticmethod
    def _has_message(job, seconds):
        return bool(select.select([job.process.link], [], [], seconds)[0])

    def _note_wait(self, job):
        job.counts["waits"] += 1
        job.note(f"{job.step.label} ... waits")

    def _receive(self, job, was_sleeping=False):
        message = job.process.receive()
        self.sessions.pop(job, None)
        self.books.now += 1
        if message == "sleeping":
            if not was_sleeping:
                self.moves += 1
                self._note_wait(job)
            job.state, job.moves_seen = State.SLEEPING, self.moves
            return
        self.moves += 1
        if message == "stopped":
            job.state = State.STOPPED
            job.note(f"{job.step.label} ... is under way")
        else:
            self._answer(job, message)

    def _answer(self, job, message):
        try:
            job.step, job.state = job.script.send(message), State.READY
        except StopIteration:
            job.state = State.DONE
