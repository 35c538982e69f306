"""One job of the workflow: `screen_job.py RECEIPT THREADS MINUTES` does what its ticket says and writes the receipt.

A receipt holds the errors of the inputs that failed, and is empty if there were none. A job that was interrupted
leaves none, and is run again.
"""

import csv
import io
import json
import os
import signal
import subprocess
import sys
from dataclasses import dataclass, field
from pathlib import Path

JOBS = Path(".jobs")
FAILURES = Path("failures.csv")
INTERRUPTIONS = (signal.SIGTERM, signal.SIGINT, signal.SIGHUP)


@dataclass
class Job:
    step: str
    command: list[str]
    name: str = ""
    group: str = ""
    products: list[str] = field(default_factory=list)  # The files without which it is not finished.
    sources: dict[str, str] = field(default_factory=dict)  # For each costly file, a fingerprint of what it comes from.
    needs: list[str] = field(default_factory=list)  # The ids of earlier jobs, and fingerprints of other inputs.
    id: str = ""

    @property
    def ticket(self) -> Path:
        return JOBS / f"{self.id}.json"

    @property
    def receipt(self) -> Path:
        return JOBS / f"{self.id}.receipt"

    def errors(self) -> str:
        return self.receipt.read_text(encoding="utf-8")


def read_job(job_id: str) -> Job:
    return Job(**json.loads((JOBS / f"{job_id}.json").read_bytes()))


def write_whole(path: Path, text: str) -> None:
    pending = path.with_name(f".{path.name}.{os.getpid()}.part")
    pending.write_text(text, encoding="utf-8", errors="replace")
    pending.replace(path)


def starts_formula(cell: str) -> bool:
    """As in our programs' tables, such a cell is written with an apostrophe in front."""
    return cell.lstrip("' ").startswith(("=", "+", "-", "@", "\t", "\r"))


def execute(command: list[str], threads: str, seconds: float | None = None) -> tuple[int, str]:
    """The exit status and the error messages."""
    done = subprocess.run([*command, "--jobs", threads], stdout=subprocess.PIPE, stderr=subprocess.STDOUT,
                          encoding="utf-8", errors="replace", timeout=seconds, check=False)
    sys.stderr.write(done.stdout)
    errors = [line.removeprefix("error: ") for line in done.stdout.splitlines() if line.startswith("error: ")]
    return done.returncode, " ".join(errors) or (f"Exit status {done.returncode}." if done.returncode else "")


def track(job: Job, threads: str, minutes: float) -> str:
    """Whatever a recording does to the tracker is that recording's failure, so that the screen goes on."""
    try:
        # Just ahead of Slurm, which would leave no time for a receipt.
        status, errors = execute(job.command, threads, 0.95 * 60 * minutes)
    except subprocess.TimeoutExpired:
        return f"Tracking did not end within {minutes:g} minutes. Raise track:runtime."
    if status == -signal.SIGKILL:
        return "Tracking was killed, most likely for lack of memory. Raise track:mem_mb."
    if -status in INTERRUPTIONS:
        sys.exit("Tracking was interrupted.")
    return f"Tracking crashed: {signal.strsignal(-status)}." if status < 0 else errors


def write_tables(job: Job, threads: str) -> None:
    earlier = [read_job(job_id) for job_id in job.needs]
    text = io.StringIO()
    table = csv.writer(text, lineterminator="\n", quoting=csv.QUOTE_ALL)
    table.writerow(["step", "name", "group", "message", "log"])
    for failed in filter(Job.errors, earlier):
        cells = [failed.step, failed.name, failed.group, failed.errors(), f"logs/{failed.id}.log"]
        table.writerow("'" + cell if starts_formula(cell) else cell for cell in cells)
    # tracking.csv may list rows that have left the sheet. Repeating a finished job only rewrites that table.
    finished = next((other for other in earlier if other.step == "track" and not other.errors()), None)
    if finished and execute(finished.command, threads)[0] != 0:
        sys.exit("tracking.csv could not be written.")
    write_whole(FAILURES, text.getvalue())


def run(job: Job, threads: str, minutes: float) -> str:
    if job.step == "track":
        return track(job, threads, minutes)
    if job.step == "table":
        write_tables(job, threads)
        return ""
    if job.step != "simulate":
        # Nothing of an earlier sheet may pass for a result of this one.
        for product in map(Path, job.products):
            for file in (product, *product.parent.glob("*.features.csv")):
                file.unlink(missing_ok=True)
    status, errors = execute(job.command, threads)
    # Status 1 says that some input failed. That is no reason to stop, unless nothing came of the others.
    if status not in (0, 1) or not any(map(os.path.exists, job.products)):
        sys.exit(f"The step {job.step} failed.")
    return errors


if __name__ == "__main__":
    this_job = read_job(Path(sys.argv[1]).stem)
    write_whole(this_job.receipt, run(this_job, sys.argv[2], float(sys.argv[3])))
