"""Runs a throwaway PgBouncer in transaction mode, on a socket in the test server's folder."""

import subprocess
import time
from contextlib import contextmanager

from tests.support.postgres import PASSWORD
from tests.support.programs import program

PORT = 6432


@contextmanager
def through_pgbouncer(server):
    """Gives what to add to a URL. Everyone shares one session, as they may in a busy pool."""
    folder = server.folder
    (folder / "users").write_text(f'"owner" "{PASSWORD}"\n')
    (folder / "pgbouncer.ini").write_text(
        f"[databases]\n* = host={folder}\n[pgbouncer]\npool_mode = transaction\n"
        f"default_pool_size = 1\nunix_socket_dir = {folder}\nlisten_port = {PORT}\n"
        "auth_type = scram-sha-256\nauth_file = users\n"
    )
    command = [program("PgBouncer", "pgbouncer", "/usr/sbin/pgbouncer"), "-q", "pgbouncer.ini"]
    with subprocess.Popen(command, cwd=folder, user=server.system_user) as process:
        try:
            while not (folder / f".s.PGSQL.{PORT}").exists():
                assert process.poll() is None
                time.sleep(0.02)
            yield f"&port={PORT}"
        finally:
            process.kill()
