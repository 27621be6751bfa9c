#!/usr/bin/env python3
"""PgBouncer in each of its modes, before a throw-away server, on a private socket."""

import contextlib
import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

sys.dont_write_bytecode = True
sys.path.insert(0, "tests/support")
import postgres  # noqa: E402

VSAMT = Path("build/vsamt").resolve()
PORT = 6432
REFUSAL = "pooler in transaction mode"


@contextlib.contextmanager
def pooler(program, server, *settings):
    """Gives the environment of its clients."""
    (server.folder / "users").write_text(f'"{postgres.ROLE}" ""\n')
    (server.folder / "pool.ini").write_text("\n".join([
        "[databases]", f"* = host={server.folder} port={server.port}",
        "[pgbouncer]", "listen_addr =", f"listen_port = {PORT}",
        f"unix_socket_dir = {server.folder}", "auth_type = trust", "auth_file = users",
        f"admin_users = {postgres.ROLE}", *settings, ""]))
    owner = ["-u", server.owner.pw_name] if server.owner else []
    process = subprocess.Popen([program, "-q", *owner, "pool.ini"], cwd=server.folder)
    try:
        while not (server.folder / f".s.PGSQL.{PORT}").exists():
            assert process.poll() is None, "PgBouncer did not start"
            time.sleep(0.02)
        yield server.environment() | {"PGPORT": str(PORT), "VSAMT_DB": "postgresql:///bank"}
    finally:
        process.terminate()
        process.wait()
        (server.folder / f".s.PGSQL.{PORT}").unlink(missing_ok=True)


def main():
    program = shutil.which("pgbouncer", path=os.environ["PATH"] + ":/usr/sbin")
    if not program:
        sys.exit("PgBouncer is not installed; run scripts/setup --lint")
    results = []
    with postgres.temporary_server() as server:
        server.create()
        server.start("fsync=off")
        server.sql("CREATE DATABASE bank")
        (server.folder / "a.dat").write_text("1a2b")
        load = [VSAMT, *"migrate a.dat --to A --keys 1,0 --recfm F --lrecl 2 --replace".split()]
        unload = [VSAMT, "unload", "A", "-"]
        search_path = ["psql", "-XAtc", "SHOW search_path", "bank"]

        def expect(environment, command, code, wanted):
            result = subprocess.run(
                command, cwd=server.folder, env=environment, text=True, capture_output=True)
            said = result.stdout + result.stderr
            results.append(result.returncode == code and wanted in said)
            if not results[-1]:
                print(f"{command}: code {result.returncode}: {said}")

        for size in (1, 5):
            pool = f"default_pool_size = {size}"
            with pooler(program, server, "pool_mode = session", pool) as env:
                expect(env, load, 0, "")
                expect(env, unload, 0, "1a2b")
        for mode in ("transaction", "statement"):
            with pooler(program, server, f"pool_mode = {mode}") as env:
                expect(env, load, 12, REFUSAL)
                expect(env, unload, 12, REFUSAL)
                expect(env, search_path, 0, "public")  # Its other clients get none of our settings.
        # With no second client let in, the mode shows only when the session is found wiped.
        with pooler(program, server, "pool_mode = transaction", "max_client_conn = 1",
                    "server_reset_query_always = 1") as env:
            expect(env, load, 12, REFUSAL)
    print(f"{sum(results)} passed, {results.count(False)} failed")
    return results.count(False)


if __name__ == "__main__":
    sys.exit(main())
