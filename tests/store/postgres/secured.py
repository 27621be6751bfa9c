#!/usr/bin/env python3
"""libpq's TLS settings and password file, against a throw-away server on the loopback address."""

import os
import socket
import subprocess
import sys
from pathlib import Path

sys.dont_write_bytecode = True
sys.path.insert(0, "tests/support")
import postgres  # noqa: E402

VSAMT = Path("build/vsamt").resolve()


def certificate(folder, name):
    subprocess.run(
        ["openssl", "req", "-x509", "-nodes", "-newkey", "ec", "-pkeyopt",
         "ec_paramgen_curve:P-256", "-subj", "/CN=127.0.0.1",
         "-keyout", f"{name}.key", "-out", f"{name}.crt"],
        cwd=folder, check=True, capture_output=True)
    return folder / f"{name}.crt"


def start(server):
    """Returns its port. Over TCP it takes only TLS and a password."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        server.port = probe.getsockname()[1]
    server.create()
    certificate(server.data, "server")
    owner = server.data.stat()
    os.chown(server.data / "server.key", owner.st_uid, owner.st_gid)
    (server.data / "pg_hba.conf").write_text(
        "local all all trust\nhostssl all all 127.0.0.1/32 scram-sha-256\n")
    server.start("listen_addresses=127.0.0.1", "ssl=on", "fsync=off")
    server.sql("CREATE ROLE payroll LOGIN PASSWORD 'open/sesame'")
    server.sql("CREATE DATABASE bank OWNER payroll")
    return server.port


def main():
    with postgres.temporary_server() as server:
        place = f"127.0.0.1:{start(server)}/bank"
        folder = server.folder
        (folder / "a.dat").write_text("1a2b")
        (folder / "pass").write_text("*:*:bank:payroll:open/sesame\n")
        (folder / "pass").chmod(0o600)
        trusted = f"sslmode=verify-full&sslrootcert={server.data}/server.crt"
        stranger = f"sslmode=verify-full&sslrootcert={certificate(folder, 'stranger')}"
        load = "migrate a.dat --to A --keys 1,0 --recfm F --lrecl 2"
        cases = [
            (load, f"payroll@{place}?{trusted}&passfile=pass", 0, ""),
            ("unload A -", f"payroll:open%2Fsesame@{place}?{trusted}", 0, "1a2b"),
            ("unload A -", f"payroll:sesame@{place}?{trusted}", 12, "authentication failed"),
            ("unload A -", f"payroll:open%2Fsesame@{place}?{stranger}", 12, "verify failed"),
            ("unload A -", f"payroll:open%2Fsesame@{place}?sslmode=disable", 12, "no encryption"),
        ]
        failed = 0
        for command, url, code, wanted in cases:
            result = subprocess.run(
                [VSAMT, *command.split(), "--db", f"postgresql://{url}"], cwd=folder, text=True,
                env=postgres.without_libpq_variables(), capture_output=True)
            said = result.stdout + result.stderr
            if result.returncode != code or wanted not in said or "sesame" in said:
                print(f"{url}: code {result.returncode}: {said}")
                failed += 1
    print(f"{len(cases) - failed} passed, {failed} failed")
    return failed


if __name__ == "__main__":
    sys.exit(main())
