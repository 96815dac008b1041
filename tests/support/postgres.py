"""A throwaway PostgreSQL server that listens only on a socket in its own folder."""

import os
import shutil
import subprocess
from glob import glob
from itertools import count
from pathlib import Path
from tempfile import mkdtemp

from tests.support.commands import program

PASSWORD = "made-up-s3cret"


class Server:
    def __init__(self, durable=False):
        self._fsync = "on" if durable else "off"

    def __enter__(self):
        debian = sorted(glob("/usr/lib/postgresql/*/bin/initdb"), reverse=True)
        self._bin = Path(program("PostgreSQL", *debian, "initdb")).parent
        self._user = "nobody" if os.geteuid() == 0 else None  # the server won't run as root
        self._names = count()
        self.folder = Path(mkdtemp(prefix="unders-pg-", dir="/tmp"))  # a socket's path is short
        if self._user:
            shutil.chown(self.folder, self._user)
        (self.folder / "password").write_text(PASSWORD)
        # The default, SCRAM, is slow by design, and every command connects afresh.
        self._run("initdb", "-U", "owner", "-A", "md5", "--pwfile=password", "--no-sync")
        self.start()
        return self

    def __exit__(self, *_):
        if (self.folder / "data" / "postmaster.pid").exists():
            self.stop()
        shutil.rmtree(self.folder)

    def _run(self, tool, *words):
        command = [self._bin / tool, "-D", "data", *words]
        done = subprocess.run(command, user=self._user, cwd=self.folder, capture_output=True)
        assert done.returncode == 0, done.stderr

    def start(self):
        options = f"-c listen_addresses= -c fsync={self._fsync} -k {self.folder}"
        self._run("pg_ctl", "start", "-w", "-l", "log", "-o", options)

    def stop(self):
        """With no warning, as in a crash."""
        self._run("pg_ctl", "stop", "-w", "-m", "immediate")

    def url(self, database, user="owner", password=PASSWORD):
        return f"postgresql://{user}:{password}@/{database}?host={self.folder}"

    def new_database(self):
        import psycopg  # it is slow to load, and most runs of one file never need it

        name = f"ledger{next(self._names)}"
        with psycopg.connect(self.url("postgres"), autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {name}")
        return self.url(name)
