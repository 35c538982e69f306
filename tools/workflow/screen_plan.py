"""Turns a sample sheet into jobs. The programs read the sheet and the configs, and list what they would do.

A job's id holds a hash of its ticket, so a changed row is a new job and every other row keeps its receipt.
"""

import csv
import hashlib
import io
import json
import math
import os
import re
import shutil
import subprocess
import sys
from dataclasses import asdict
from pathlib import Path

from workflow.screen_job import FAILURES, JOBS, Job, starts_formula, write_whole
from workflow.screen_settings import ScreenError, Settings

TRACKED = "tracked"
REPORT = "report/report.html"
SUPERSEDED = Path("superseded")
SOURCES = JOBS / "sources"

Row = dict[str, str]


def digest(value: object) -> str:
    return hashlib.sha256(json.dumps(value).encode()).hexdigest()[:16]


def listing(*command: str) -> list[Row]:
    done = subprocess.run([*command, "--list"], capture_output=True, encoding="utf-8", errors="replace", check=False)
    if done.returncode != 0:
        raise ScreenError(done.stderr.strip())
    sys.stderr.writelines(line for line in dict.fromkeys(done.stderr.splitlines(True)) if line.startswith("warning"))
    return [{key: cell.removeprefix("'") if starts_formula(cell) else cell for key, cell in row.items()}
            for row in csv.DictReader(io.StringIO(done.stdout))]


def file_states(path: Path) -> str:
    files = sorted(path.iterdir()) if path.is_dir() else [path]
    return digest([(file.name, file.stat().st_size, file.stat().st_mtime_ns) for file in files if file.is_file()])


def track_job(command: list[str], row: Row) -> Job:
    name = row["name"]
    files = [f"{TRACKED}/{name}{ending}" for ending in (".skel.csv", ".settings.json", ".overlay.mp4", ".body.txt")]
    return Job("track", [*command[:2], row["file"], *command[2:]], name, row["group"], files[:1],
               dict.fromkeys([*files, f"{TRACKED}/.tracked/{name}.txt"], row["fingerprint"]))


def simulate_jobs(settings: Settings, row: Row) -> list[Job]:
    folder = row["file"]
    command = [settings.program("wormsim"), "run", row["wormsim_config"], "-o", folder]
    runs = listing(*command)
    count = math.ceil(len(runs) / settings.runs_per_job)
    jobs = []
    model = Path(row["wormsim_config"]).stem
    for index in range(1, count + 1):
        shard = runs[index - 1::count]
        manifest = f"{folder}/manifest.csv" if count == 1 else f"{folder}/manifest-{index}-of-{count}.csv"
        sources = {f"{folder}/{run['name']}{ending}": run["fingerprint"]
                   for run in shard for ending in (".skel.csv", ".config.json")}
        jobs.append(Job("simulate", [*command, "--shard", f"{index}/{count}"], f"{model} {index}",
                        row["group"], [manifest, *sources], sources | {manifest: digest(shard)}))
    return jobs


def issue(jobs: list[Job]) -> list[Job]:
    """Gives each job its id and ticket. One that failed, or whose product is gone, gets the id of a further attempt."""
    attempts: dict[str, int] = {}
    for ticket in JOBS.glob("*.json"):
        stem, _, number = ticket.stem.rpartition("-")
        attempts[stem] = max(attempts.get(stem, 1), int(number))
    for job in jobs:
        words = re.findall("[A-Za-z0-9]+", job.name[:40])
        stem = "-".join([job.step, *words, digest(asdict(job))])
        attempt = attempts.get(stem, 1)
        job.id = f"{stem}-{attempt}"
        if job.receipt.exists() and not is_finished(job):
            job.id = f"{stem}-{attempt + 1}"
        if not job.ticket.exists():
            write_whole(job.ticket, json.dumps(asdict(job), indent=1))
    return jobs


def is_finished(job: Job) -> bool:
    return not job.errors() and all(map(os.path.exists, job.products))


def check_control(settings: Settings, rows: list[Row]) -> None:
    """`compare` would say so too, but only after all the tracking."""
    if nameless := next((row for row in rows if not row["group"]), None):
        raise ScreenError(f"{settings.sheet}: {nameless['file']} has no group. Give it one in the column 'group'.")
    groups = dict.fromkeys(row["group"] for row in rows)
    if len(groups) < 2 or len(set(map(str.lower, groups))) < len(groups):
        raise ScreenError(f"{settings.sheet} needs two groups or more, and no two that differ only in case.")
    if settings.control.strip().lower() not in map(str.lower, groups):
        raise ScreenError(f"{settings.sheet} has no group '{settings.control}'. Set control to one of its groups, "
                          f"such as {', '.join(list(groups)[:10])}.")


def plan(settings: Settings) -> list[Job]:
    """Adds tickets and changes nothing else, so that a dry run is safe beside a running screen."""
    analyzer = settings.program("wormanalyzer")
    # With a folder in front, no file of the sheet can be taken for a flag.
    sheet = os.path.join(".", settings.sheet)
    track = [analyzer, "track", "--sheet", sheet, "-o", TRACKED, *settings.track_options]
    rows = listing(*track)
    check_control(settings, rows)
    JOBS.mkdir(exist_ok=True)
    videos = [track_job(track, row) for row in rows if row["kind"] == "video"]
    first = issue(videos + [job for row in rows if row["kind"] == "model" for job in simulate_jobs(settings, row)])
    ids = [job.id for job in first]
    needs = ids + [file_states(Path(row["file"])) for row in rows if row["kind"] == "midlines"]
    measured = [TRACKED] * bool(videos) + [row["file"] for row in rows if row["kind"] != "video"]
    features = [analyzer, "features", *measured, "-o", "features", *settings.features_options]
    compare = [analyzer, "compare", "--groups", sheet, f"--control={settings.control}", "--results", TRACKED,
               "-o", "report", *settings.compare_options]
    sheet_hash = hashlib.sha256(Path(sheet).read_bytes()).hexdigest()
    return first + issue([Job("table", [], products=[str(FAILURES)], needs=ids),
                          Job("features", features, products=["features/summary.csv"], needs=needs),
                          Job("compare", compare, products=[REPORT], needs=[*needs, sheet_hash])])


def set_aside_outdated(jobs: list[Job]) -> None:
    """Moves what the workflow made for an earlier sheet to superseded/, and fetches back what is wanted again.

    So no job needs --force, which would make a restarted shard redo its finished runs.
    """
    before: dict[str, str] = json.loads(SOURCES.read_bytes()) if SOURCES.exists() else {}
    now = {file: fingerprint for job in jobs for file, fingerprint in job.sources.items()}
    current = {job.id for job in jobs}
    for receipt in JOBS.glob("*.receipt"):
        if receipt.stem not in current:
            receipt.unlink()
    for ticket in JOBS.glob("*.json"):
        if ticket.stem not in current:
            ticket.unlink()
    for file, fingerprint in before.items() - now.items():
        move(Path(file), SUPERSEDED / fingerprint / Path(file).name)
    write_whole(SOURCES, json.dumps(now))
    for file, fingerprint in now.items() - before.items():
        if not os.path.exists(file):
            move(SUPERSEDED / fingerprint / Path(file).name, Path(file))


def move(source: Path, target: Path) -> None:
    if source.is_file():
        target.parent.mkdir(parents=True, exist_ok=True)
        shutil.move(source, target)


def closing_words(jobs: list[Job]) -> str:
    lines = []
    if failed := sum(job.step in ("track", "simulate") and job.receipt.exists() and bool(job.errors()) for job in jobs):
        lines.append(f"warning: {failed} of the recordings and shards failed. {FAILURES} says why.")
    if os.path.exists(REPORT):
        lines.append(f"Report: {REPORT}")
    return "\n".join(lines)
