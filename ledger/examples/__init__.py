"""Writes out the example files, which install with the package."""

from importlib.resources import files
from pathlib import Path

from domain.values.findings import InputError
from ledger.boundary.arguments import FilePath
from ledger.boundary.output_files import replacing

_EXAMPLE_SUFFIXES = (".csv", ".xlsx", ".toml", ".md")


def write_examples(folder: FilePath) -> list[Path]:
    """Copies the examples into a folder, but never over a file that the user has changed."""
    source = Path(str(files(__name__)))
    examples = sorted(path for path in source.rglob("*") if path.suffix in _EXAMPLE_SUFFIXES)
    targets = {Path(folder) / path.relative_to(source): path.read_bytes() for path in examples}
    try:
        if changed := [
            str(path)
            for path, data in targets.items()
            if path.exists() and path.read_bytes() != data
        ]:
            raise InputError(
                *(
                    f"{path} exists and differs. Move it, or name another folder."
                    for path in changed
                ),
                code="cannot-write",
            )
        for path, data in targets.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            with replacing(path) as file:
                file.write(data)
    except OSError as fault:
        raise InputError(
            f"Can't write the examples to {folder}: {fault.strerror}.", code="cannot-write"
        ) from None
    return list(targets)
