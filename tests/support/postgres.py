"""Runs a throwaway PostgreSQL server, which listens only on a socket in its own folder."""

import os
import shutil
import subprocess
from glob import glob
from itertools import count
from pathlib import Path
from tempfile import mkdtemp

from tests.support.programs import MEMORY_FOLDER, program

PASSWORD = "made-up-s3cret"


class Server:
    """A durable server waits for the disk at each commit, as the benchmark needs."""

    def __init__(self, durable=False):
        self._fsync = "on" if durable else "off"
        # A socket's path must be short, which rules out the tests' own temporary folders.
        self._parent_folder = "/tmp" if durable else MEMORY_FOLDER or "/tmp"

    def __enter__(self):
        debian_paths = sorted(glob("/usr/lib/postgresql/*/bin/initdb"), reverse=True)
        self._tools_folder = Path(program("PostgreSQL", *debian_paths, "initdb")).parent
        self._database_numbers = count()
        # The server won't run as root.
        self.system_user = "nobody" if os.geteuid() == 0 else None
        self.folder = Path(mkdtemp(prefix="unders-pg-", dir=self._parent_folder))
        if self.system_user:
            shutil.chown(self.folder, self.system_user)
        (self.folder / "password").write_text(PASSWORD)
        # The default, SCRAM, is slow by design, and every command connects afresh.
        self._run_tool("initdb", "-U", "owner", "-A", "md5", "--pwfile=password", "--no-sync")
        self.start()
        return self

    def __exit__(self, *_):
        if (self.folder / "data" / "postmaster.pid").exists():
            self.stop()
        shutil.rmtree(self.folder)

    def _run_tool(self, tool, *words):
        command = [self._tools_folder / tool, "-D", "data", *words]
        done = subprocess.run(command, user=self.system_user, cwd=self.folder, capture_output=True)
        assert done.returncode == 0, done.stderr

    def start(self):
        options = f"-c listen_addresses= -c fsync={self._fsync} -k {self.folder}"
        self._run_tool("pg_ctl", "start", "-w", "-l", "log", "-o", options)

    def stop(self):
        """Stops the server with no warning, as a crash would."""
        self._run_tool("pg_ctl", "stop", "-w", "-m", "immediate")

    def url(self, database, user="owner", password=PASSWORD):
        return f"postgresql://{user}:{password}@/{database}?host={self.folder}"

    def new_database(self):
        import psycopg  # It is slow to load, and most runs of one file never need it.

        name = f"ledger{next(self._database_numbers)}"
        with psycopg.connect(self.url("postgres"), autocommit=True) as connection:
            # From version 15, PostgreSQL's default is to copy through its log, which is slower.
            strategy = "STRATEGY FILE_COPY" if connection.info.server_version >= 150000 else ""
            connection.execute(f"CREATE DATABASE {name} {strategy}")
        return self.url(name)
