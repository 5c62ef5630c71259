"""Start and stop a real one-node Slurm on loopback, to try profiles/slurm without a cluster.

    python3 scripts/slurm_sandbox.py start    # prints the folder to put on PATH
    python3 scripts/slurm_sandbox.py stop

Debian's packages are unpacked into one private folder, and not installed. So no service is started or
enabled, the munge key and socket are the sandbox's own, and stopping it leaves nothing behind.
"""

import argparse
import getpass
import ipaddress
import os
import shutil
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path

FOLDER = Path(f"/tmp/gridmaint-slurm-{os.getuid()}")  # not TMPDIR: `stop` must find it from any shell
MARKER = "made-by-slurm-sandbox"
PACKAGES = ("munge", "libmunge2", "slurm-client", "slurm-wlm-basic-plugins", "slurmctld", "slurmd")
DAEMONS = {b"slurmctld", b"slurmd", b"slurmdbd", b"sackd"}
CONFIGS = [
    Path(folder, name)
    for folder in ("/etc/slurm", "/etc/slurm-llnl", "/usr/local/etc", "/run/slurm/conf")
    for name in ("slurm.conf", "slurmdbd.conf")
]

SLURM_CONF = """\
ClusterName=sandbox
SlurmctldHost={host}({address})
SlurmctldPort={controller_port}
SlurmdPort={node_port}
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser={user}
SlurmdUser={user}
AuthInfo=socket={folder}/munge.socket
PluginDir={plugins}
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
MinJobAge=86400
MailProg=/bin/true
MpiDefault=none
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
JobAcctGatherType=jobacct_gather/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
SchedulerParameters=batch_sched_delay=0
SlurmdParameters=config_overrides
NodeName={host} NodeAddr={address} CPUs={cpus} RealMemory={memory_mb}
PartitionName=sandbox Nodes={host} Default=YES State=UP
"""

# The executor plugin drops SLURM_ variables before it calls srun, so each command sets its own.
WRAPPER = """\
#!/bin/sh
export SLURM_CONF={folder}/slurm.conf LD_LIBRARY_PATH={libraries}${{LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH}}
exec {program} "$@"
"""


class SandboxError(Exception):
    """The sandbox cannot start or stop, and the message says why."""


def start(folder: Path) -> None:
    if os.path.lexists(folder):
        raise SandboxError(f"{folder} exists. If an earlier sandbox left it, run `stop` first.")
    if sign := next(signs_of_slurm(), None):
        raise SandboxError(f"this machine has a Slurm set-up ({sign}). Use that, or another machine.")
    if not shutil.which("apt-get"):
        raise SandboxError("apt-get is missing. The sandbox needs Debian or Ubuntu.")
    address = loopback_address()
    folder.mkdir(mode=0o700)  # no other user may reach the munge socket: it lets them run jobs as us
    try:
        (folder / MARKER).touch()
        unpack(folder)
        configure(folder, address)
        launch(folder)
    except BaseException:
        stop(folder)
        raise


def stop(folder: Path) -> None:
    """Relies on no pid file and no live daemon, so that it also cleans up after a crash."""
    if not os.path.lexists(folder):
        return
    owned = not folder.is_symlink() and folder.stat().st_uid == os.getuid()
    if not owned or (any(folder.iterdir()) and not (folder / MARKER).exists()):
        raise SandboxError(f"{folder} was not made by `start`, so it is left alone. Move it away.")

    def all_ended() -> bool:
        pids = sandbox_processes(folder)
        for pid in pids:
            with suppress(ProcessLookupError):
                os.kill(pid, signal.SIGKILL)
        return not pids

    if not wait_until(all_ended):
        raise SandboxError(f"processes {sandbox_processes(folder)} do not end. Run `stop` again.")
    for entry in folder.iterdir():  # the marker goes last, in case this is cut short too
        if entry.is_dir():
            shutil.rmtree(entry)
    shutil.rmtree(folder)


def signs_of_slurm() -> Iterator[str]:
    yield from (f"{path} exists" for path in CONFIGS if os.path.lexists(path))
    yield from (f"{name} is set" for name in ("SLURM_CONF", "SLURM_CONF_SERVER") if name in os.environ)
    daemons = processes(lambda process: (process / "comm").read_bytes().strip() in DAEMONS)
    yield from (f"process {pid} is one of its daemons" for pid in daemons)


def loopback_address() -> str:
    """Told not to listen on every address, Slurm listens on that of the host's name."""
    host = socket.gethostname()
    with suppress(socket.gaierror):
        if ipaddress.ip_address(address := socket.gethostbyname(host)).is_loopback:
            return address
    raise SandboxError(
        f"the name {host} is not a loopback address, so Slurm would listen on the network. "
        f"Give it 127.0.0.1 in /etc/hosts."
    )


def unpack(folder: Path) -> None:
    """Unpack Slurm, munge and the libraries that the machine lacks."""
    plan = output("apt-get", "install", "--simulate", "--no-install-recommends", *PACKAGES)
    missing = [line.split()[1] for line in plan.splitlines() if line.startswith("Inst ")]
    downloads = folder / "downloads"
    downloads.mkdir()
    output("apt-get", "download", *sorted({*PACKAGES, *missing}), cwd=downloads)
    for package in downloads.iterdir():
        output("dpkg-deb", "--extract", package, folder / "root")


def configure(folder: Path, address: str) -> None:
    plugins = next(folder.glob("root/usr/lib/*/slurm-wlm"))
    for name in ("bin", "state", "spool"):
        (folder / name).mkdir()
    for program in [*folder.glob("root/usr/*bin/s*"), *folder.glob("root/usr/sbin/munge*")]:
        wrapper = folder / "bin" / program.name.removesuffix("-wlm")
        wrapper.write_text(
            WRAPPER.format(folder=folder, libraries=f"{plugins}:{plugins.parent}", program=program)
        )
        wrapper.chmod(0o700)
    with socket.create_server((address, 0)) as first, socket.create_server((address, 0)) as second:
        settings = SLURM_CONF.format(
            folder=folder,
            plugins=plugins,
            host=socket.gethostname().partition(".")[0],
            address=address,
            controller_port=first.getsockname()[1],
            node_port=second.getsockname()[1],
            user=getpass.getuser(),
            cpus=os.cpu_count(),
            memory_mb=os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") // 2**20,
        )
    (folder / "slurm.conf").write_text(settings)


def launch(folder: Path) -> None:
    commands, log = folder / "bin", folder / "daemons.log"

    def spawn(name: str, *arguments: str | Path) -> None:
        with log.open("a") as stream:
            subprocess.Popen(
                [commands / name, *arguments],
                cwd=folder,
                stdin=subprocess.DEVNULL,
                stdout=stream,
                stderr=stream,
                start_new_session=True,
            )

    def node_is_idle() -> bool:
        command = [str(commands / "sinfo"), "--noheader", "--format=%T"]
        return subprocess.run(command, capture_output=True, text=True, check=False).stdout.strip() == "idle"

    output(commands / "mungekey", "--create", f"--keyfile={folder}/munge.key")
    files = [f"--{kind}-file={folder}/munge.{kind}" for kind in ("key", "pid", "seed")]
    # --force, as munged would otherwise insist on a socket that every user can reach.
    spawn("munged", "--foreground", "--force", f"--socket={folder}/munge.socket", *files)
    if wait_until((folder / "munge.socket").exists):
        spawn("slurmctld", "-D")
        spawn("slurmd", "-D", "-d", commands / "slurmstepd")
        if wait_until(node_is_idle):
            return
    raise SandboxError(f"Slurm did not come up. Its log ends:\n{log.read_text()[-3000:]}")


def sandbox_processes(folder: Path) -> list[int]:
    """The sandbox's own programs, and its jobs, which inherit its libraries from a wrapper."""
    inherited = f"\0LD_LIBRARY_PATH={folder}/root/".encode()

    def belongs(process: Path) -> bool:
        is_program = (process / "exe").readlink().is_relative_to(folder.resolve())
        return is_program or inherited in b"\0" + (process / "environ").read_bytes()

    return processes(belongs)


def processes(matches: Callable[[Path], bool]) -> list[int]:
    """The ids of the processes whose folder under /proc can be read, and matches."""
    found = []
    for process in Path("/proc").glob("[0-9]*"):
        with suppress(OSError):
            if matches(process):
                found.append(int(process.name))
    return found


def wait_until(condition: Callable[[], bool], seconds: float = 60) -> bool:
    deadline = time.monotonic() + seconds
    while not condition():
        if time.monotonic() > deadline:
            return False
        time.sleep(0.1)
    return True


def output(*command: str | Path, cwd: Path | None = None) -> str:
    process = subprocess.run(command, cwd=cwd, capture_output=True, text=True, check=False)
    if process.returncode:
        advice = "\nRun `apt-get update`, then try again." if command[0] == "apt-get" else ""
        raise SandboxError(f"{command[0]} failed: {process.stderr.strip()}{advice}")
    return process.stdout


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("action", choices=["start", "stop"])
    try:
        if parser.parse_args().action == "start":
            start(FOLDER)
            print(FOLDER / "bin")
        else:
            stop(FOLDER)
    except (SandboxError, OSError) as error:
        sys.exit(f"slurm_sandbox: {error}")


if __name__ == "__main__":
    main()
