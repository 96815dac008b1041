"""Has the real LibreOffice open a file and save it again.

LibreOffice takes ten times as long to start as to convert a workbook. So a run keeps one process,
which runs this module as a script and drives LibreOffice through its library, LibreOfficeKit.
"""

import atexit
import ctypes
import json
import os
import signal
import subprocess
import sys
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

from tests.support.examples import ROOT
from tests.support.programs import program

_LIBRARY_NAMES = ("libsofficeapp.so", "libmergedlo.so")
_TIME_LIMIT_SECONDS = 120
# LibreOfficeKit.h gives each method a fixed position in its object's table of functions.
_LOAD_DOCUMENT_INDEX, _SAVE_AS_INDEX, _CLOSE_DOCUMENT_INDEX = 2, 2, 1


def saved_by_libreoffice(*files, kind="xlsx", options=()):
    """Gives each file as LibreOffice saves it, having worked out each formula that has no value."""
    soffice = program("LibreOffice", "soffice", "libreoffice")
    folder = Path("libreoffice").resolve()
    folder.mkdir(exist_ok=True)
    copies = [folder / Path(file).with_suffix(f".{kind}").name for file in files]
    # LibreOfficeKit waits at a dialog when it opens a CSV file, so that needs the command.
    is_csv = any(Path(file).suffix == ".csv" for file in files)
    if is_csv or options or not (library := _find_library(soffice)):
        profile = f"-env:UserInstallation={Path(_command_profile().name).as_uri()}"
        words = [profile, "--headless", *options, "--convert-to", kind, "--outdir", folder, *files]
        subprocess.run([soffice, *words], check=True, timeout=_TIME_LIMIT_SECONDS)
        return copies
    converter = _converter_process(library)
    for file, copy in zip(files, copies, strict=True):
        request = [Path(file).resolve().as_uri(), copy.as_uri(), kind]
        print(json.dumps(request), file=converter.stdin, flush=True)
        if converter.stdout.readline() != "saved\n":
            _converter_process.cache_clear()  # The next test then starts another.
            raise RuntimeError(f"LibreOffice could not convert {file}")
    return copies


def _find_library(soffice):
    paths = (Path(soffice).resolve().with_name(name) for name in _LIBRARY_NAMES)
    return next((path for path in paths if path.exists()), None)


@cache
def _command_profile():
    """Making a profile takes as long as a conversion, so a run keeps one until it ends."""
    return TemporaryDirectory(prefix="unders-libreoffice-")


@cache
def _converter_process(library):
    profile = TemporaryDirectory(prefix="unders-libreoffice-")
    process = subprocess.Popen(
        [sys.executable, "-m", __name__, library, Path(profile.name).as_uri()],
        cwd=ROOT,
        env=os.environ | {"TMPDIR": profile.name},
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
    )
    atexit.register(profile.cleanup)
    atexit.register(process.communicate)  # The process ends when its input is closed.
    return process


def _call_library_method(instance, index, result_type, *arguments):
    functions = ctypes.cast(instance, ctypes.POINTER(ctypes.POINTER(ctypes.c_void_p))).contents
    signature = ctypes.CFUNCTYPE(result_type, ctypes.c_void_p, *[ctypes.c_char_p] * len(arguments))
    return signature(functions[index])(instance, *map(os.fsencode, arguments))


def _serve_conversions(library, profile):
    """Converts a file for each line of input. The process ends if one fails or takes too long."""
    signal.alarm(_TIME_LIMIT_SECONDS)
    start = ctypes.CDLL(library).libreofficekit_hook_2
    start.restype = ctypes.c_void_p
    office = start(os.fsencode(Path(library).parent), os.fsencode(profile))
    for source, target, kind in map(json.loads, sys.stdin):
        signal.alarm(_TIME_LIMIT_SECONDS)
        book = _call_library_method(office, _LOAD_DOCUMENT_INDEX, ctypes.c_void_p, source)
        if not (
            book and _call_library_method(book, _SAVE_AS_INDEX, ctypes.c_int, target, kind, "")
        ):
            break
        _call_library_method(book, _CLOSE_DOCUMENT_INDEX, None)
        signal.alarm(0)
        print("saved", flush=True)
    os._exit(0)  # LibreOffice's threads are still running, so Python's own exit is not safe.


if __name__ == "__main__":
    _serve_conversions(*sys.argv[1:])
