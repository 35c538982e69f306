"""The Snakemake workflow against the plain commands: on one machine, and on a private Slurm."""

import csv
import json
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

from workflow.private_slurm import happens, obstacle, private_slurm

ROOT = Path(__file__).resolve().parents[2]
PROGRAMS = Path(os.environ.get("WORMGAIT_PROGRAM_DIR", ROOT / "build/bin"))
WORKFLOW = ROOT / "tools/workflow"

CONTROL = "N2's $(touch expanded) {wild}"
ODD = "-it's \"{a}\" $HOME `touch expanded`"
MODEL = "model {x} $y"
RESULT_FOLDERS = ("tracked", MODEL, "features", "report")
CONFIG = {"engine": "planar", "duration_s": 4, "runs": 3}

# Stands between the workflow and a program, to stall or crash on request.
SPY = """#!/bin/sh
case "$*" in *--list*) ;; *)
    case "$*" in
    *crash.avi*) kill -ABRT $$ ;;
    *stall.avi*) test -e stall && echo "$SLURM_JOB_ID" >stalled && sleep 60 ;;
    esac
esac
exec "$WORMGAIT_PROGRAM_DIR/$(basename "$0")" "$@"
"""


def run(folder: Path, program: str, *arguments: str, status: int = 0) -> None:
    done = subprocess.run([PROGRAMS / program, *arguments], cwd=folder, capture_output=True, text=True, check=False)
    if done.returncode != status:
        raise AssertionError(f"{program} ended with {done.returncode}, not {status}:\n{done.stderr}")


def stop(process: subprocess.Popen[bytes]) -> None:
    if process.poll() is None:
        os.killpg(process.pid, signal.SIGKILL)
        process.wait()


def results(folder: Path) -> dict[str, bytes]:
    """But for the manifests, of which each shard has its own, and hidden files, which hold times of change."""
    files = (file for part in RESULT_FOLDERS for file in (folder / part).rglob("*"))
    return {str(file.relative_to(folder)): file.read_bytes() for file in files
            if file.is_file() and not file.name.startswith("manifest") and "/." not in str(file.relative_to(folder))}


class Screen(unittest.TestCase):
    """A sheet as a spreadsheet saves it, with two videos, a broken one and a model."""

    def setUp(self) -> None:
        if not shutil.which("snakemake"):
            self.skipTest("snakemake is not installed. It is in the group `cluster` of tools/packages.txt.")
        self.scratch = Path(tempfile.mkdtemp(prefix="wormgait-workflow-"))
        self.addCleanup(shutil.rmtree, self.scratch, ignore_errors=True)
        self.folder = self.scratch / "a lab's {screen}"
        self.folder.mkdir()
        self.environment = dict(os.environ)
        (self.scratch / "spies").mkdir()
        for program in ("wormsim", "wormanalyzer"):
            (self.scratch / "spies" / program).write_text(SPY)
            (self.scratch / "spies" / program).chmod(0o755)
        (self.folder / "model.json").write_text(json.dumps(CONFIG))
        run(self.scratch, "wormsim", "run", str(self.folder / "model.json"), "-o", ".")
        for number, name in enumerate((ODD, "stall"), 1):
            run(self.scratch, "wormanalyzer", "render", f"model_run-{number}.skel.csv", "--size", "200x160", "--fps",
                "10", "--worm-px", "70", "-o", f"{self.folder}/{name}.avi")
        (self.folder / "broken.avi").write_text("no video")
        self.rows = [[f"{ODD}.avi", CONTROL, "14,5", ""], ["stall.avi", CONTROL, "14,5", ""],
                     ["broken.avi", "=mutant", "14,5", ""], [MODEL, "model", "", "model.json"]]
        self.save_sheet()

    def save_sheet(self) -> None:
        with open(self.folder / "sheet.csv", "w", encoding="utf-16", newline="") as file:
            csv.writer(file, delimiter=";").writerows([["File", "Group", "um_per_px", "wormsim_config"], *self.rows])

    def start(self, *arguments: str) -> subprocess.Popen[bytes]:
        # Under CI, Snakemake asks after its jobs every second and not every ten.
        environment = self.environment | {"CI": "true", "WORMGAIT_PROGRAM_DIR": str(PROGRAMS),
                                          "XDG_CACHE_HOME": str(self.scratch / "cache")}
        with open(self.scratch / "output", "wb") as output:
            process = subprocess.Popen(
                ["snakemake", "-s", WORKFLOW / "Snakefile", "--config", "sheet=sheet.csv", f"control={CONTROL}",
                 f"programs={self.scratch}/spies", "runs_per_job=2", *arguments],
                cwd=self.folder, env=environment, stdout=output, stderr=output, start_new_session=True)
        self.addCleanup(stop, process)
        return process

    def finish(self, process: subprocess.Popen[bytes], status: int = 0) -> str:
        ended = process.wait(240)
        output = (self.scratch / "output").read_text()
        self.assertEqual(ended, status, output + self.logs())
        return output

    def logs(self) -> str:
        return "".join(log.read_text() for log in self.folder.glob("logs/*"))

    def change_times(self) -> dict[str, int]:
        return {file.name: file.stat().st_mtime_ns for part in ("tracked", MODEL)
                for file in (self.folder / part).glob("*.skel.csv")}

    def failures(self) -> dict[str, dict[str, str]]:
        with open(self.folder / "failures.csv", encoding="utf-8", newline="") as file:
            return {row["name"]: row for row in csv.DictReader(file)}

    def stalled_job(self, process: subprocess.Popen[bytes]) -> str:
        stalled = self.folder / "stalled"
        happens(lambda: process.poll() is not None or stalled.exists() and stalled.read_text().endswith("\n"), 120)
        self.assertTrue(stalled.exists(), (self.scratch / "output").read_text() + self.logs())
        return stalled.read_text().strip()

    def check_against_plain_commands(self) -> None:
        """They start afresh in the same folder, since a skeleton file names its video's whole path."""
        plain = self.folder
        found = results(plain)
        for part in RESULT_FOLDERS:
            shutil.rmtree(plain / part)
        status = int(any(row[0] == "broken.avi" for row in self.rows))
        run(plain, "wormanalyzer", "track", "--sheet", "./sheet.csv", "-o", "tracked", status=status)
        run(plain, "wormsim", "run", "model.json", "-o", MODEL)
        run(plain, "wormanalyzer", "features", "tracked", f"./{MODEL}", "-o", "features")
        run(plain, "wormanalyzer", "compare", "--groups", "./sheet.csv", "--control", CONTROL, "--results", "tracked",
            "-o", "report", status=status)
        expected = results(plain)
        self.assertLessEqual({f"tracked/{ODD}.skel.csv", f"{MODEL}/model_run-2.skel.csv", "features/summary.csv",
                              "report/report.html"}, expected.keys())
        self.assertEqual([name for name in expected | found if expected.get(name) != found.get(name)], [])
        self.assertEqual(list(self.scratch.rglob("expanded")), [])


class OneMachine(Screen):
    def test_failures_are_listed_and_changes_redo_only_themselves(self) -> None:
        self.assertIn("has no group 'N3'", self.finish(self.start("control=N3", "--cores", "2"), 1))
        shutil.copy(self.folder / "stall.avi", self.folder / "crash.avi")
        self.rows.append(["crash.avi", "=mutant", "", ""])
        self.save_sheet()
        self.assertIn("2 of the recordings and shards failed", self.finish(self.start("--cores", "2")))
        failures = self.failures()
        self.assertEqual(failures.keys(), {"broken", "crash"})
        self.assertIn("crashed", failures["crash"]["message"])
        self.assertEqual(failures["broken"]["group"], "'=mutant")
        self.assertIn("no result for broken.", (self.folder / "report/report.html").read_text())

        before = self.change_times()
        self.rows = [self.rows[0], ["stall.avi", CONTROL, "13", ""], self.rows[3]]
        self.save_sheet()
        (self.folder / "model.json").write_text(json.dumps(CONFIG | {"runs": 2}))
        self.finish(self.start("--cores", "2"))
        self.assertEqual({name for name, _ in self.change_times().items() - before.items()}, {"stall.skel.csv"})
        self.assertEqual({file.name for file in self.folder.glob("superseded/*/*.skel.csv")},
                         {"stall.skel.csv", "model_run-3.skel.csv"})
        self.assertEqual(self.failures(), {})
        self.assertIn("Nothing to be done", self.finish(self.start("--cores", "2")))

        self.rows[1][2] = "14,5"
        self.save_sheet()
        self.finish(self.start("--cores", "2"))
        self.assertEqual(self.change_times()["stall.skel.csv"], before["stall.skel.csv"])
        self.check_against_plain_commands()

    def test_a_recording_that_hangs_is_given_up(self) -> None:
        (self.folder / ".jobs").mkdir()
        ticket = {"id": "track-1", "step": "track",
                  "command": [sys.executable, "-c", "import time; time.sleep(60)"]}
        (self.folder / ".jobs/track-1.json").write_text(json.dumps(ticket))
        subprocess.run([sys.executable, "-B", WORKFLOW / "screen_job.py", ".jobs/track-1.receipt", "1", "0.002"],
                       cwd=self.folder, check=True)
        self.assertIn("Raise track:runtime", (self.folder / ".jobs/track-1.receipt").read_text())


class Slurm(Screen):
    def setUp(self) -> None:
        if reason := obstacle():
            self.skipTest(reason)
        super().setUp()
        self.environment = self.enterContext(private_slurm())

    def ask(self, *command: str | Path) -> str:
        return subprocess.check_output(command, env=self.environment, text=True).strip()

    def test_a_screen_resumes_after_a_job_is_killed(self) -> None:
        profile = ("--profile", str(WORKFLOW / "slurm"), "--retries", "0", "--set-resources", "track:mem_mb=777")
        status = WORKFLOW / "slurm/status"
        (self.folder / "stall").touch()
        process = self.start(*profile)
        job = self.stalled_job(process)
        self.assertEqual(self.ask("squeue", "--noheader", "--format=%m %l", "--jobs", job), "777M 4:00:00")
        self.assertEqual(self.ask(status, f"{job};private"), "running")
        self.ask(WORKFLOW / "slurm/cancel", f"{job};private")
        self.finish(process, 1)
        self.assertEqual(self.ask(status, job), "failed")
        self.assertEqual(self.ask(status, "99999"), "success")
        self.assertFalse((self.folder / "report").exists())
        before = self.change_times()
        self.assertEqual(len(before), 4)

        (self.folder / "stall").unlink()
        output = self.finish(self.start(*profile))
        # The killed job, the broken video's next attempt, and the three steps that wait for them.
        self.assertEqual(output.count("Submitted job"), 5, output)
        self.assertEqual({name for name, _ in self.change_times().items() - before.items()}, {"stall.skel.csv"})
        self.assertEqual(self.failures().keys(), {"broken"})
        self.check_against_plain_commands()
