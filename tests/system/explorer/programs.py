"""The programs that people write. To add one, write its verbs under @program."""

from bank import COPY
from books import KEYS, NO_LOAD, Account, whole_load
from interfaces import (
    Cics,
    Cobol,
    CobolCommitEnd,
    CobolDispOld,
    CobolExclusive,
    CobolMultiple,
    Dml,
    Ended,
    Mixed,
    Refused,
    Rpl,
)
from kinds import name_of, register

ANY = (Cobol, CobolCommitEnd, Rpl, Dml, Cics)
REWRITES_UNHELD = (Cobol, CobolCommitEnd, Dml)  # An RPL or a task must still hold the record.
KEEPS_OTHERS_OUT = (CobolExclusive, CobolDispOld, CobolMultiple)
LOADS = "migrate-replace restore *:load-anew deck-re*"
MISSING_KEY = 9


def program(*interfaces, weight=1.0, needs="", rivals="", empties=False):
    """Registers `script(run, a, b)` for each interface. `a` and `b` are two keys.

    A program that empties a file has a process of its own, and abends if a step fails.
    """

    def decorate(script):
        for interface in interfaces:

            def whole(job, interface=interface):
                return run_to_end(interface(job, fresh=empties), script)

            register(f"{interface.name}:{name_of(script)}", whole, weight, needs, rivals)
        return script

    return decorate


def run_to_end(run, script):
    dice = run.job.dice
    a, b = dice.sample(run.job.busy_keys if dice.random() < 0.8 else KEYS, 2)
    if dice.random() < 0.015:
        run.steps_to_live = dice.randint(2, 8)
    succeeded = False
    try:
        try:
            yield from script(run, a, b)
            yield from run.finish()
            succeeded = True
        except Refused:
            if run.fresh or not run.reusable:
                run.kill()
            else:
                yield from carry_on(run, b) if dice.random() < 0.2 else run.give_up()
    except Refused:
        run.kill()
    except Ended:
        pass
    run.leave()
    return succeeded


def carry_on(run, key):
    """As a program that tests no status does."""
    try:
        if run.ledger in run.modes:
            yield from run.deposit((yield from run.read(key)))
    except Refused:
        pass
    yield from run.finish()


def browse(run, accounts, file=None, most=len(KEYS) + 4):
    """Add up to `most` accounts to the list, and say whether the file has ended."""
    for _ in range(most):
        if not (account := (yield from run.next(file))):
            return True
        accounts.append(account)
    return False


def whole_pass(run, file=None, between=None):
    """All the accounts. `between` is done somewhere on the way."""
    accounts = []
    ended = False
    try:
        if between:
            ended = yield from browse(run, accounts, file, run.job.dice.randint(1, 4))
            yield from between
        ended = ended or (yield from browse(run, accounts, file))
    finally:
        run.books.browsed(run.job.name, {file or run.ledger: accounts}, ended, snapshot=False)
    return accounts


@program(*ANY, weight=3)
def deposit(run, a, b):
    yield from run.open("i-o")
    yield from run.deposit((yield from run.read(a)))


@program(*ANY, weight=3)
def transfer(run, a, b):
    yield from run.open("i-o")
    for key in (a, b):
        yield from run.deposit((yield from run.read(key)))


@program(Cobol, Cics, weight=0.5)
def many_transfers(run, a, b):
    yield from run.open("i-o")
    for _ in range(6):
        for key in (a, b):
            yield from run.deposit((yield from run.read(key)))
        yield from run.commit()


@program(*ANY, *KEEPS_OTHERS_OUT)
def read_both_first(run, a, b):
    yield from run.open("i-o")
    accounts = [(yield from run.read(a)), (yield from run.read(b))]
    for account in accounts:
        yield from run.deposit(account)


@program(*REWRITES_UNHELD, CobolExclusive)
def commit_between(run, a, b):
    yield from run.open("i-o")
    account = yield from run.read(a)
    yield from run.commit()
    yield from run.deposit(account)


@program(*REWRITES_UNHELD)
def rewrite_own_copy(run, a, b):
    yield from run.open("i-o")
    account = yield from run.deposit((yield from run.read(a)))
    yield from run.commit()
    yield from run.deposit(account)


@program(*ANY)
def commit_each(run, a, b):
    yield from run.open("i-o")
    for key in (a, b, a):
        yield from run.deposit((yield from run.read(key)))
        yield from run.commit()


@program(*REWRITES_UNHELD)
def reopen(run, a, b):
    yield from run.open("input")
    account = yield from run.read(a)
    yield from run.close()
    yield from run.open("i-o")
    yield from run.deposit(account)


@program(CobolCommitEnd)
def close_between(run, a, b):
    yield from run.open("i-o")
    account = yield from run.read(a)
    yield from run.close()
    yield from run.open("i-o")
    yield from run.deposit(account)


@program(Dml)
def new_ready(run, a, b):
    yield from run.open(run.job.dice.choice(("input", "i-o")))
    account = yield from run.read(a)
    yield from run.open(run.job.dice.choice(("i-o", "p-i-o")))
    try:
        yield from run.deposit(account)
    except Refused as refusal:
        if refusal.status != "0813":
            raise
        run.current = None  # It has lost its currency, and finds the record again.
        yield from run.deposit(account)


@program(Cobol, Rpl, Dml, Cics)
def failed_read_between(run, a, b):
    yield from run.open("i-o")
    account = yield from run.read(a)
    try:
        yield from run.read(MISSING_KEY)
    except Refused as refusal:
        if refusal.status not in ("23", "8/16", "0326", "13"):
            raise
    yield from run.deposit(account)


@program(Cobol)
def start_between(run, a, b):
    """Neither a START nor reading ahead shows the program the record again."""
    yield from run.open("input")
    account = yield from run.read(max(a, b))
    yield from run.close()
    yield from run.open("input")
    yield from run.ask("start", run.ledger, Account.loaded(1, ""))
    for _ in range(min(2, account.key - 1)):
        yield from run.next()
    yield from run.close()
    yield from run.open("i-o")
    yield from run.ask("start", run.ledger, account)
    yield from run.deposit(account)


@program(Cobol)
def write_or_else_rewrite(run, a, b):
    yield from run.open("i-o")
    account = yield from run.look(a)
    try:
        yield from run.deposit(account, verb=run.write)
    except Refused as refusal:
        if refusal.status != "22":
            raise
        yield from run.deposit(account)


@program(Mixed, weight=0.5)
def read_through_path(run, a, b):
    path = f"{run.ledger}P"
    run.through, run.reusable = "r", False  # Until the ACB is closed again.
    yield from run.ask("input", path)
    while (account := (yield from run.next(path))).key > a:
        pass
    yield from run.ask("close", path)
    run.through, run.reusable = "", True
    yield from run.open("i-o")
    yield from run.deposit(account)


@program(Mixed, weight=0.5)
def obtain_then_rewrite(run, a, b):
    run.through, run.reusable = "d", False  # Until the FINISH.
    yield from run.ask("bind", run.ledger)
    yield from run.ask("input", run.ledger)
    account = yield from run.get("obtain", run.ledger, a)
    yield from run.ask("finish", run.ledger)
    run.through, run.reusable = "", True
    yield from run.open("i-o")
    yield from run.deposit(account)


@program(Cobol)
def read_without_lock(run, a, b):
    yield from run.open("i-o")
    yield from run.deposit((yield from run.look(a)))


@program(Cobol, CobolMultiple, weight=0.5)
def unlock_between(run, a, b):
    yield from run.open("i-o")
    account = yield from run.read(a)
    yield from run.ask("unlock", run.ledger)
    yield from run.deposit(account)


@program(Cobol)
def by_alternate_key(run, a, b):
    yield from run.open("i-o")
    account = yield from run.get("by-alias", run.ledger, a)
    if run.job.dice.random() < 0.5:
        yield from run.get("by-alias", run.ledger, b)
    yield from run.deposit(account)


@program(Cobol, Dml)
def change_alternate_key(run, a, b):
    yield from run.open("i-o")
    account = yield from run.read(a)
    yield from run.read(b)
    yield from run.deposit(account._replace(alias=account.alias[0] + "B"))


@program(Cobol, Rpl, Dml, Cics)
def delete_and_write(run, a, b):
    yield from run.open("i-o")
    account = yield from run.read(a)
    if run.job.dice.random() < 0.5:
        yield from run.read(b)
    yield from run.delete(account)
    yield from run.deposit(account, verb=run.write)


@program(Cics)
def delete_by_key_and_write(run, a, b):
    yield from run.open("i-o")
    account = yield from run.look(a)
    if run.job.dice.random() < 0.5:
        yield from run.commit()
    yield from run.ask("remove", run.ledger, account)
    yield from run.deposit(account, verb=run.write)


@program(Cobol, Rpl, Dml, Cics, weight=0.5)
def open_account(run, a, b):
    """Two jobs may want the same new key."""
    yield from run.open("i-o")
    yield from run.deposit(Account.loaded(run.job.dice.choice((7, 8)), NO_LOAD), verb=run.write)
    yield from run.deposit((yield from run.read(a)))


@program(*ANY)
def retry_after_rollback(run, a, b):
    yield from run.open("i-o")
    for attempt in range(3):
        try:
            accounts = [(yield from run.read(a)), (yield from run.read(b))]
            for account in accounts:
                yield from run.deposit(account)
            return
        except Refused:
            if attempt == 2:
                raise
            yield from run.rollback()


@program(Cobol, Dml)
def retry_without_reading(run, a, b):
    yield from run.open("i-o")
    account = yield from run.read(a)
    yield from run.commit()
    try:
        yield from run.deposit(account)
    except Refused:
        yield from run.rollback()
        yield from run.deposit(account)


@program(Cobol, Dml)
def rewrite_after_rollback(run, a, b):
    yield from run.open("i-o")
    account = yield from run.read(a)
    yield from run.deposit(account)
    yield from run.rollback()
    yield from run.deposit(account)


@program(Cobol, Rpl, Dml, Cics, weight=0.5)
def change_of_mind(run, a, b):
    yield from run.open("i-o")
    yield from run.deposit((yield from run.read(a)))
    yield from run.rollback()
    yield from run.deposit((yield from run.read(b)))


@program(Cobol, Dml)
def update_in_sequence(run, a, b):
    yield from run.open("i-o")
    while account := (yield from run.next()):
        if account.key in (a, b):
            yield from run.deposit(account)
            if run.job.dice.random() < 0.3:
                yield from run.commit()


@program(Cobol)
def table_then_update(run, a, b):
    yield from run.open("input")
    table = yield from whole_pass(run)
    yield from run.close()
    yield from run.open("i-o")
    for account in table:
        if account.key in (a, b):
            yield from run.deposit(account)


@program(Cobol, Rpl, Cics, weight=2)
def post_master_and_detail(run, a, b):
    files = run.job.ledgers
    for file in files:
        yield from run.open("i-o", file)
    for file in files:
        yield from run.deposit((yield from run.read(max(a, b), file)), file)


@program(Cobol, Rpl, Cics, rivals="*:post-master-and-detail")
def detail_after_master(run, a, b):
    """What was acknowledged before the master was locked must show in its detail."""
    yield from run.open("i-o")
    yield from run.open("input", run.other)
    key = max(a, b)
    for _ in range(key - 1):
        yield from run.next(run.other)
    asked = run.books.now
    yield from run.read(key)
    run.since = asked
    yield from run.next(run.other)


@program(Cobol, Rpl, Cics, rivals="*:transfer *:post-master-and-detail")
def report(run, a, b):
    """A job that only reads files has one snapshot, of both ledgers too."""
    files = run.job.ledgers[: run.job.dice.randint(1, 2)]
    for file in files:
        yield from run.open("input", file)
    seen = {}
    for file in files:
        seen[file] = yield from whole_pass(run, file)
    run.books.browsed(run.job.name, seen, whole=True, snapshot=True)


@program(Dml, rivals="*:transfer")
def protected_report(run, a, b):
    """SHARED RETRIEVAL would let others commit on the way."""
    yield from run.open("p-input")
    seen = {run.ledger: (yield from whole_pass(run))}
    run.books.browsed(run.job.name, seen, whole=True, snapshot=True)


@program(Cobol, Rpl, weight=0.4, rivals=LOADS)
def browse_then_open_for_update(run, a, b):
    yield from run.open("input")
    yield from whole_pass(run, between=run.open("i-o", run.other))


@program(Cobol, Dml, weight=0.4, rivals=LOADS)
def browse_across_commit(run, a, b):
    yield from run.open(run.job.dice.choice(("input", "i-o")))
    yield from whole_pass(run, between=run.commit())


@program(Cobol, CobolCommitEnd, weight=0.3, empties=True)
def sort_using_giving(run, a, b):
    run.job.touched.add(run.ledger)
    yield from run.ask("sort", run.ledger)


@program(Cobol, CobolCommitEnd, weight=0.3, empties=True)
def unload_and_reload(run, a, b):
    yield from run.open("input")
    table = yield from whole_pass(run)
    yield from run.close()
    yield from run.open("output")
    if run.job.dice.random() < 0.3:
        yield from run.write(table[0])
        yield from run.rollback()  # It starts the load again.
    for account in table:
        yield from run.write(account)


@program(Cobol, weight=0.3, empties=True)
def load_anew(run, a, b):
    """It has read nothing, so it knowingly replaces all."""
    load = run.books.replacement(run.job.name, (run.ledger,), f"load{run.job.name}")
    yield from run.open("output")
    for account in whole_load(load.load):
        yield from run.write(account)
    yield from run.close()
    run.books.end(load, acknowledged=True)


@program(Cobol, weight=0.2, needs=COPY, empties=True)
def rollback_after_open_output(run, a, b):
    """The file must not then have its old records among the new, unless a status says so."""
    written = Account.loaded(run.job.dice.choice((7, 8)), f"t{run.job.dice.randrange(10**6)}")
    yield from run.open("output", COPY)
    yield from run.write(Account.loaded(1, "undone"), COPY)
    yield from run.rollback()
    try:
        yield from run.write(written, COPY)
        yield from run.close(COPY)
    except Refused:
        run.kill()
        return
    found = yield from run.contents(COPY)
    if written in found and len(found) > 1:
        run.books.fault("mixed loads", f"{COPY} holds {', '.join(map(str, found))}")


@program(Cobol, weight=0)
def lose_on_purpose(run, a, b):
    """The program's own fault, which no database can refuse. It shows that the oracle can fail."""
    yield from run.open("i-o")
    account = yield from run.read(a)
    yield from run.commit()
    yield from run.read(b)
    yield from run.read(a)
    yield from run.deposit(account)
