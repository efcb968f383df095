"""What a run's figures depend on besides its study: our code and data, and the libraries."""

import hashlib
import os
import re
from collections.abc import Iterator
from importlib.metadata import PackageNotFoundError, requires, version
from pathlib import Path

PACKAGE = Path(__file__).parent.parent
_LITTER = re.compile(r"^(__pycache__$|\.)|~$")


def hash_code(folder: Path) -> str:
    """Of every source and data file. Git changes line ends on Windows, so they do not count."""
    digest = hashlib.sha256()
    for name in sorted(_sources(str(folder))):
        content = (folder / name).read_bytes().replace(b"\r\n", b"\n")
        digest.update(f"{name}\0{len(content)}\0".encode() + content)
    return digest.hexdigest()


def _sources(folder: str, prefix: str = "") -> Iterator[str]:
    for entry in list(os.scandir(folder)):
        if _LITTER.search(entry.name):
            continue
        if entry.is_dir():
            yield from _sources(entry.path, f"{prefix}{entry.name}/")
        elif entry.is_file():
            yield prefix + entry.name


def library_versions() -> dict[str, str]:
    """Of our direct dependencies. Some hold reference data, as chemicals and pyproj do."""
    versions = {}
    for requirement in requires("plantrisk") or ():
        if "extra ==" not in requirement:
            name = re.split(r"[^\w.-]", requirement)[0]
            try:
                versions[name] = version(name)
            except PackageNotFoundError:
                continue
    return versions


CODE_HASH = hash_code(PACKAGE)
LIBRARIES = library_versions()


def is_as_loaded() -> bool:
    """False after an upgrade under this process, which then runs some old code and some new."""
    try:
        return hash_code(PACKAGE) == CODE_HASH and library_versions() == LIBRARIES
    except (OSError, PackageNotFoundError):
        return False
