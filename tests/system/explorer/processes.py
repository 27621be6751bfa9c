"""Child processes that take their steps from the explorer, and whether a server is at rest."""

import contextlib
import errno
import os
import signal
import socket
import time

STEPS_FD = 9  # As in actors/steps.c.


class Process:
    """A program with steps.c preloaded. What it prints is kept, for a failure's report."""

    def __init__(self, command, environment, takes_tasks=False):
        self.link, theirs = socket.socketpair(type=socket.SOCK_SEQPACKET)
        self.output = os.memfd_create("output")
        self.output_read = 0
        self.tasks = None
        self.code = None
        descriptors = {1: self.output, 2: self.output}
        actions = [(os.POSIX_SPAWN_OPEN, 0, os.devnull, os.O_RDONLY, 0)]
        if takes_tasks:
            descriptors[0], self.tasks = os.pipe()
            descriptors[1] = theirs.fileno()
        descriptors[STEPS_FD] = theirs.fileno()
        actions += [(os.POSIX_SPAWN_DUP2, ours, number) for number, ours in descriptors.items()]
        self.pid = os.posix_spawn(
            command[0], command, environment, file_actions=actions, setpgroup=0
        )
        theirs.close()
        if takes_tasks:
            os.close(descriptors[0])

    def send(self, message):
        with contextlib.suppress(ConnectionError):  # Its end is then the next thing received.
            self.link.send(message.encode())

    def receive(self):
        """The next message. At the end of the process, "exit" and its code."""
        with contextlib.suppress(ConnectionError):
            if message := self.link.recv(4096):
                return message.decode("latin-1")
        self.code = os.waitstatus_to_exitcode(os.waitpid(self.pid, 0)[1])
        return f"exit {self.code}"

    def new_output(self):
        text = os.pread(self.output, 1 << 16, self.output_read)
        self.output_read += len(text)
        return [line for line in text.decode(errors="replace").splitlines() if line.strip()]

    def end(self):
        """Kill it and its children, if they still run."""
        if self.code is None:
            os.killpg(self.pid, signal.SIGKILL)
        while self.code is None:
            self.receive()
        self.link.close()
        os.close(self.output)
        if self.tasks is not None:
            os.close(self.tasks)


def _read(path):
    descriptor = os.open(path, os.O_RDONLY)
    try:
        return os.read(descriptor, 4096)
    finally:
        os.close(descriptor)


def _processor_time(pid):
    return time.clock_gettime_ns(~pid << 3 | 2)  # The clock that clock_getcpuclockid names.


def _children(pid):
    return list(map(int, _read(f"/proc/{pid}/task/{pid}/children").split()))


def waiting_sessions(postmaster):
    """The processes of a PostgreSQL server whose titles say that they wait for a lock."""
    found = set()
    for pid in _children(postmaster):
        with contextlib.suppress(FileNotFoundError, ProcessLookupError):
            if _read(f"/proc/{pid}/cmdline").rstrip(b"\0 ").endswith(b" waiting"):
                found.add(pid)
    return found


@contextlib.contextmanager
def suspended(pid):
    os.kill(pid, signal.SIGSTOP)
    try:
        yield
    finally:
        os.kill(pid, signal.SIGCONT)


class Watch:
    """Tells whether some processes and their descendants all sleep, so that none will wake another.

    A job that has had no answer by then is waiting for a lock, however busy the machine is.
    """

    def __init__(self, jobs, servers):
        self.jobs, self.servers = jobs, servers
        self.busy = None  # The thread that last ran, which is the quickest to look at.

    def at_rest(self):
        try:
            return not (self.busy and self._runs(*self.busy)) and self._all_sleep()
        except OSError as error:
            if error.errno not in (errno.ENOENT, errno.ESRCH, errno.EINVAL):  # It has just ended.
                raise
            self.busy = None
            return False

    def _runs(self, pid, thread):
        state = _read(f"/proc/{pid}/task/{thread}/stat").rpartition(b") ")[2][:1]
        runs = state not in (b"S", b"T") and not (state == b"Z" and pid in self.jobs)
        self.busy = (pid, thread) if runs else None
        return runs

    def _all_sleep(self):
        pids, times, threads = [*self.jobs, *self.servers], [], []
        sessions = set()  # A server's children have one thread each, and no children.
        for pid in pids:
            times.append(_processor_time(pid))
            if pid in sessions:
                threads.append((pid, pid))
                continue
            threads += [(pid, thread) for thread in os.listdir(f"/proc/{pid}/task")]
            children = _children(pid)[::-1]
            pids += children
            sessions.update(children if pid in self.servers else ())
        if any(self._runs(*thread) for thread in threads):
            return False
        # One that ran while the others were looked at shows in its processor time.
        return times == list(map(_processor_time, pids))
