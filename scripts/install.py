"""Bring .venv up to date with requirements.txt and pyproject.toml. Called by scripts/run.

A stamp in .venv says where and from what it was installed. The stamp is emptied before the first change
and filled in after the last, so an install that was cut short is never taken for a finished one.
"""

import ast
import fcntl
import hashlib
import os
import shutil
import subprocess
import sys
import tomllib
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PINS = ROOT / "requirements.txt"
PYPROJECT = ROOT / "pyproject.toml"
VENV = ROOT / ".venv"
PYTHON = VENV / "bin" / "python"
STAMP = VENV / "install.stamp"
LOCK = VENV / "install.lock"

# uv does not read pip's settings. It is handed the first kind; the second kind leaves the job to pip.
UV_VARIABLES = {"index-url": "UV_INDEX_URL", "extra-index-url": "UV_EXTRA_INDEX_URL", "cert": "SSL_CERT_FILE"}
PIP_ONLY = {"no-index", "proxy", "client-cert", "trusted-host", "no-binary"}


class InstallError(Exception):
    """A step failed, and the message says what to do."""


def main() -> None:
    try:
        if not is_current():
            take_lock()
            if not is_current():  # the lock's last holder may have done the work
                install()
    except (InstallError, OSError) as error:
        sys.exit(f"scripts/run: cannot set up {VENV}: {error}")
    except KeyboardInterrupt:
        say("interrupted; the next call starts the install again")
        sys.exit(130)


def wanted_stamp() -> str:
    """The checkout's path, since a moved environment does not work, and a hash of what it should hold."""
    return f"{ROOT}\n{hashlib.sha256(PINS.read_bytes() + PYPROJECT.read_bytes()).hexdigest()}\n"


def is_current() -> bool:
    return PYTHON.exists() and STAMP.exists() and STAMP.read_text() == wanted_stamp()


def take_lock() -> None:
    """Wait for any other install. The lock lasts until this process and its children have all ended."""
    VENV.mkdir(exist_ok=True)
    lock = os.open(LOCK, os.O_CREAT | os.O_RDWR, 0o666)
    os.set_inheritable(lock, True)
    try:
        fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        say("waiting for another call to finish installing")
        fcntl.flock(lock, fcntl.LOCK_EX)


def install() -> None:
    stamp, extras = wanted_stamp(), project_extras()
    reuse = is_reusable()
    STAMP.write_text("")
    say(f"{'updating' if reuse else 'building'} {VENV} from {PINS.name}")
    if not reuse:
        create_environment()
    install_packages(["--requirement", PINS.name, "--editable", f".[{','.join(extras)}]"])
    say("compiling the simulator")
    if not succeeds("-c", "from gridmaint.steps.prepare_case import compile_kernels; compile_kernels()"):
        say("that failed; the first study will try again")
    STAMP.write_text(stamp)


def project_extras() -> list[str]:
    try:
        return list(tomllib.loads(PYPROJECT.read_text("utf-8"))["project"]["optional-dependencies"])
    except tomllib.TOMLDecodeError as error:
        raise InstallError(f"{PYPROJECT.name} is not valid TOML: {error}") from None


def is_reusable() -> bool:
    """Whether .venv can be updated in place, which keeps any packages that the user added."""
    if STAMP.exists() and not STAMP.read_text().startswith(f"{ROOT}\n"):
        return False
    return PYTHON.exists() and succeeds("-c", "import sys; sys.exit(sys.version_info < (3, 11))")


def create_environment() -> None:
    for entry in set(VENV.iterdir()) - {STAMP, LOCK}:
        if entry.is_dir() and not entry.is_symlink():
            shutil.rmtree(entry)
        else:
            entry.unlink()
    venv.create(VENV, symlinks=True)


def install_packages(requirements: list[str]) -> None:
    """Install with uv, which is the quicker, or else with pip."""
    if not (VENV / "bin" / "pip").exists() and not succeeds("-m", "ensurepip", "--default-pip", quiet=True):
        raise InstallError("this Python has no ensurepip. On Debian or Ubuntu: apt install python3-venv")
    pip = ["-m", "pip", "install", "--disable-pip-version-check"]
    settings = pip_settings()
    if not PIP_ONLY & settings.keys():
        # Without bytecode, every job would pay for compiling its imports where it may not write them.
        uv = ["-m", "uv", "pip", "install", "--quiet", "--compile-bytecode", "--python", str(PYTHON)]
        has_uv = succeeds(*pip, "--quiet", "--constraint", PINS.name, "uv")
        if has_uv and succeeds(*uv, *requirements, variables=uv_variables(settings)):
            return
        say("uv did not work here; trying pip")
    if not succeeds(*pip, *requirements):
        raise InstallError(
            "pip failed, for the reason above. Check the network and `pip config list`, or run "
            "scripts/pin if you changed the dependencies. Then call scripts/run again."
        )


def pip_settings() -> dict[str, str]:
    """What `pip install` would take from its files and variables."""
    command = [str(PYTHON), "-I", "-m", "pip", "config", "list"]
    listing = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=False).stdout
    entries = [line.split("=", 1) for line in listing.splitlines() if "=" in line]
    return {
        key.removeprefix(section): ast.literal_eval(value)
        for section in ("global.", "install.", ":env:.")  # the last one wins
        for key, value in entries
        if key.startswith(section)
    }


def uv_variables(settings: dict[str, str]) -> dict[str, str]:
    """pip's sources in uv's terms. Variables, unlike arguments, keep an index's password out of `ps`."""
    variables = {name: settings[key] for key, name in UV_VARIABLES.items() if key in settings}
    if "find-links" in settings:
        variables["UV_FIND_LINKS"] = ",".join(settings["find-links"].split())
    return variables | {"UV_INDEX_STRATEGY": "unsafe-best-match"}  # look in every index, as pip does


def succeeds(*arguments: str, variables: dict[str, str] | None = None, quiet: bool = False) -> bool:
    """Run the environment's Python."""
    process = subprocess.run(
        [str(PYTHON), "-I", *arguments],
        cwd=ROOT,
        env=(variables or {}) | dict(os.environ),
        stdout=subprocess.DEVNULL if quiet else None,
        close_fds=False,  # an installer that outlives this process must keep the lock
        check=False,
    )
    return process.returncode == 0


def say(message: str) -> None:
    print(f"scripts/run: {message}", file=sys.stderr)


if __name__ == "__main__":
    main()
