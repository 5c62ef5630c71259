"""Machine code on disk: one file for each entry point, named after all that went into it.

There is no lock, since the file systems of clusters often have none that works. None is needed: a
file appears whole, by a rename, and processes that compile at the same time write the same code. A
file that fails its checksum counts as missing, and a cache that cannot be written only costs time.
"""

import hashlib
import json
import os
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path

from gridmaint.base.jit.machine_code import MachineCode, processor

_COMPILER_SETTINGS = ("NUMBA_CPU_", "NUMBA_OPT", "NUMBA_BOUNDSCHECK", "NUMBA_ENABLE_AVX")


def cache_path(name: str, identity: str) -> Path:
    """Where the code of this identity belongs, as made by this compiler for this processor."""
    settings = sorted(item for item in os.environ.items() if item[0].startswith(_COMPILER_SETTINGS))
    facts = repr((identity, version("numba"), version("llvmlite"), processor(), settings))
    # Unlike Path.home, this does not raise for a user who has no home.
    home = os.environ.get("NUMBA_CACHE_DIR") or os.environ.get("XDG_CACHE_HOME")
    folder = Path(home or os.path.expanduser("~/.cache")) / "gridmaint"  # noqa: PTH111
    return folder / f"{name}-{hashlib.sha256(facts.encode()).hexdigest()[:24]}.kernel"


def read_code(path: Path) -> MachineCode | None:
    """None if the file is missing or damaged."""
    try:
        checksum, _, content = path.read_bytes().partition(b"\n")
    except OSError:
        return None
    if checksum != _checksum(path, content):
        return None
    header, _, object_file = content.partition(b"\n")
    symbol, returns, needs = json.loads(header)
    return MachineCode(symbol, returns, needs, object_file)


def write_code(path: Path, code: MachineCode) -> None:
    content = json.dumps([code.symbol, code.returns, code.needs]).encode() + b"\n" + code.object_file
    scratch = path.with_suffix(f".{os.urandom(8).hex()}.part")
    with suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            scratch.write_bytes(_checksum(path, content) + b"\n" + content)
            scratch.replace(path)
        finally:
            scratch.unlink(missing_ok=True)


def _checksum(path: Path, content: bytes) -> bytes:
    return hashlib.sha256(path.name.encode() + content).hexdigest().encode()
