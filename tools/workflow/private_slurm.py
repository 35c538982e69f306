#!/usr/bin/env python3
"""Runs a command with a one-node Slurm of its own, and stops that Slurm afterwards.

    private_slurm.py COMMAND [ARGUMENT]...

Config, state, logs and the munge key are in a scratch folder, the daemons listen on loopback only, and SLURM_CONF
leads the command to them. The exit status is the command's, or 77 if this machine cannot run such a Slurm.
"""

import ipaddress
import os
import pwd
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

SEARCH_PATH = os.environ.get("PATH", os.defpath) + ":/usr/sbin"
DAEMONS = ("munged", "slurmctld", "slurmd")


def obstacle() -> str | None:
    """Why a private Slurm cannot run here."""
    for program in (*DAEMONS, "sbatch"):
        if not shutil.which(program, path=SEARCH_PATH):
            return f"{program} is not installed. It is in the group `cluster` of tools/packages.txt."
    # Slurm listens either on every address or on that of the host's name.
    host = socket.gethostname()
    try:
        address = socket.gethostbyname(host)
    except OSError:
        return f"the host's name, {host}, has no address."
    if not ipaddress.ip_address(address).is_loopback:
        return f"Slurm would listen on {address}, the address of {host}, which is not a loopback address."
    return None


def config_text(folder: Path) -> str:
    host = socket.gethostname()
    address = socket.gethostbyname(host)
    user = pwd.getpwuid(os.geteuid()).pw_name
    with socket.create_server((address, 0)) as first, socket.create_server((address, 0)) as second:
        ports = first.getsockname()[1], second.getsockname()[1]
    # The node claims more than it may have, so that jobs start side by side on any machine.
    return f"""ClusterName=private
SlurmctldHost={host.split(".")[0]}({address})
SlurmctldPort={ports[0]}
SlurmdPort={ports[1]}
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser={user}
SlurmdUser={user}
AuthType=auth/munge
AuthInfo=socket={folder}/munge.socket
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
PlugStackConfig={folder}/plugstack.conf
MailProg=/bin/true
MpiDefault=none
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_Core
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
KillWait=2
NodeName=node NodeHostname={host.split(".")[0]} NodeAddr={address} CPUs=8 RealMemory=64000
PartitionName=main Nodes=node Default=YES
"""


def happens(condition: Callable[[], bool], seconds: float) -> bool:
    deadline = time.monotonic() + seconds
    while not condition():
        if time.monotonic() > deadline:
            return False
        time.sleep(0.1)
    return True


@contextmanager
def daemon(folder: Path, environment: dict[str, str], name: str, *arguments: str) -> Iterator[None]:
    # In a session of its own, it outlasts a Ctrl-C for long enough to cancel the jobs.
    # setpriv has the kernel stop it even if this process is killed.
    command = ["setpriv", "--pdeathsig", "TERM", shutil.which(name, path=SEARCH_PATH) or name, *arguments]
    with open(folder / f"{name}.log", "wb") as log:
        process = subprocess.Popen(command, env=environment, cwd=folder, stdin=subprocess.DEVNULL, stdout=log,
                                   stderr=log, start_new_session=True)
    try:
        yield
    finally:
        process.terminate()
        try:
            process.wait(10)
        except subprocess.TimeoutExpired:
            process.kill()
            process.wait()


@contextmanager
def private_slurm() -> Iterator[dict[str, str]]:
    """Gives the environment in which Slurm's commands reach it."""
    with ExitStack() as stack:
        # Not under TMPDIR, which may be too long for a socket's path or hold a space.
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="wormgait-slurm-", dir="/tmp")))
        environment = {key: value for key, value in os.environ.items()
                       if not key.startswith(("SLURM_", "SBATCH_", "SQUEUE_", "SCANCEL_", "SINFO_"))}
        environment["SLURM_CONF"] = str(folder / "slurm.conf")

        def ask(*command: str) -> str:
            return subprocess.run(command, env=environment, capture_output=True, text=True, check=False).stdout.strip()

        def require(condition: Callable[[], bool]) -> None:
            if not happens(condition, 30):
                logs = "".join(log.read_text(errors="replace") for log in sorted(folder.glob("*.log")))
                raise RuntimeError(f"Slurm did not start:\n{logs}")

        (folder / "slurm.conf").write_text(config_text(folder))
        (folder / "state").mkdir()
        (folder / "spool").mkdir()
        (folder / "munge.key").touch(0o600)
        (folder / "munge.key").write_bytes(os.urandom(128))
        # munged wants a socket that every user can reach. This one is for one user, hence --force.
        stack.enter_context(daemon(folder, environment, "munged", "--foreground", "--force",
                                   f"--socket={folder}/munge.socket", f"--key-file={folder}/munge.key",
                                   f"--pid-file={folder}/munged.pid", f"--seed-file={folder}/munged.seed"))
        require((folder / "munge.socket").exists)
        stack.enter_context(daemon(folder, environment, "slurmctld", "-D"))
        stack.enter_context(daemon(folder, environment, "slurmd", "-D", "-N", "node"))
        require(lambda: ask("sinfo", "--noheader", "--format=%T") == "idle")
        try:
            yield environment
        finally:
            ask("scancel", "--partition=main")
            happens(lambda: not ask("squeue", "--noheader"), 20)


def main(command: list[str]) -> int:
    if not command or command[0].startswith("-"):
        print(__doc__, file=sys.stderr)
        return 0 if command in (["-h"], ["--help"]) else 2
    if reason := obstacle():
        print(f"No private Slurm: {reason}", file=sys.stderr)
        return 77
    for number in (signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, signal.default_int_handler)
    try:
        with private_slurm() as environment:
            return subprocess.call(command, env=environment)
    except (OSError, RuntimeError) as error:
        print(error, file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
