"""Warns of a SQLite ledger in a folder that OneDrive, SharePoint or their like keep in step.

Such a service copies whole files between computers, and no lock reaches across. When two people
write at about one time, it keeps one person's ledger and renames the other's: a conflict copy.
"""

import os
import re
from collections.abc import Callable
from contextlib import suppress

from domain.values.findings import Finding, Place, warning
from domain.values.names import listed

_ONEDRIVE_ENVIRONMENT_VARIABLES = ("OneDrive", "OneDriveCommercial", "OneDriveConsumer")
_FOLDER_PATTERNS_BY_SERVICE = {
    "SharePoint": r"(.*[ .-])?SharePoint([ .-].*)?|OneDrive-SharedLibraries.*|.+ - Documents",
    "OneDrive": r"OneDrive( ?-.+)?",
    "Dropbox": r"Dropbox( \(.+\))?",
    "Google Drive": r"Google ?Drive(-.+)?|My Drive|Shared drives",
}
# OneDrive adds the computer's name to a conflict copy. Other services say "conflict".
_SURE_CONFLICT_COPY_SUFFIX = r"-(DESKTOP|LAPTOP)-\w.*|.*(?i:conflict|MacBook|iMac).*"
_POSSIBLE_CONFLICT_COPY_SUFFIX = r"-(?=.*[A-Z])[A-Z0-9-]+| \(\d+\)"
_ADVICE_TO_SHARE_BY_POSTGRES = (
    "To share one ledger safely, keep it in PostgreSQL: see the manual's page on it."
)


def _sync_service_of_folder(folder: str) -> str | None:
    parent, name = os.path.split(folder)
    for service, pattern in _FOLDER_PATTERNS_BY_SERVICE.items():
        if re.fullmatch(pattern, name, re.IGNORECASE):
            return service
    roots = filter(None, map(os.environ.get, _ONEDRIVE_ENVIRONMENT_VARIABLES))
    if any(os.path.normcase(os.path.realpath(root)) == os.path.normcase(folder) for root in roots):
        return "OneDrive"
    # An organisation's SharePoint libraries are synced to "Name", beside "OneDrive - Name".
    return "SharePoint" if os.path.isdir(os.path.join(parent, f"OneDrive - {name}")) else None


def syncing_service(path: str) -> str | None:
    """Names the service that syncs this file, if one does."""
    while (folder := os.path.dirname(path)) != path:
        if service := _sync_service_of_folder(folder):
            return service
        path = folder
    return None


def sync_warning(path: str, service: str) -> Finding:
    text = (
        f"This ledger is in a folder that {service} syncs. If two people or computers write to "
        f"it, {service} splits it into two ledgers, each without the other's events. Keep it in a "
        f"folder that isn't synced, and back it up with `unders export`. "
        f"{_ADVICE_TO_SHARE_BY_POSTGRES}"
    )
    return warning(text, code="synced-folder", place=Place(os.path.basename(path)))


def _siblings_with_longer_names(path: str) -> dict[str, str]:
    """Maps each file whose name extends this one's to what it adds before the extension."""
    folder, name = os.path.split(path)
    stem, extension = os.path.splitext(name)
    with suppress(OSError):
        return {
            other: other[len(stem) : len(other) - len(extension)]
            for other in sorted(os.listdir(folder))
            if other != name and other.startswith(stem) and other.endswith(extension)
        }
    return {}


def conflict_warnings(path: str, is_another_ledger: Callable[[str], bool]) -> list[Finding]:
    """Warns of files beside the ledger that look like a syncing service's conflict copies."""
    copies = [
        name
        for name, added in _siblings_with_longer_names(path).items()
        if re.fullmatch(_SURE_CONFLICT_COPY_SUFFIX, added)
        or (
            re.fullmatch(_POSSIBLE_CONFLICT_COPY_SUFFIX, added)
            and syncing_service(path)
            and not is_another_ledger(os.path.join(os.path.dirname(path), name))
        )
    ]
    if not copies:
        return []
    text = (
        f"What looks like a conflict copy lies beside this ledger: {listed(copies)}. A syncing "
        "service makes one when two people write at once, so it may hold events that this ledger "
        "lacks. Compare `unders log` on each, record here what is missing, and then move the copy "
        f"away. {_ADVICE_TO_SHARE_BY_POSTGRES}"
    )
    return [warning(text, code="conflict-copy", place=Place(copies[0]))]
