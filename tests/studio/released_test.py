"""What each release stored, in tests/released, still opens whole. Those files are never remade."""

import json
import shutil
from pathlib import Path
from typing import Any

from tests.studio.client import StudioTest

RELEASES = sorted((Path(__file__).resolve().parents[1] / "released").iterdir())


def holds(now: Any, then: Any) -> bool:
    """Whether a config has every setting of an earlier one, with its value."""
    if not isinstance(then, dict):
        return bool(now == then)
    return all(key in now and holds(now[key], value) for key, value in then.items())


class Released(StudioTest):
    def test_a_saved_config_runs_with_every_setting_and_every_preset_remains(self) -> None:
        self.assertTrue(RELEASES)
        for release in RELEASES:
            saved = release / "worm/results/worm.config.json"
            self.wormsim("run", saved, "-o", release.name)
            now = json.loads((self.scratch / release.name / saved.name).read_text())
            self.assertTrue(holds(now, json.loads(saved.read_text())))
            presets = self.wormsim("run", "no-such-preset", "-o", "unused", status=2)
            for name in (release / "presets.txt").read_text().split():
                self.assertRegex(presets, rf" {name}[,.]")

    def test_an_experiment_opens_with_its_results_records_and_recordings(self) -> None:
        for release in RELEASES:
            shutil.rmtree(self.workspace / "worm", ignore_errors=True)
            shutil.copytree(release / "worm", self.workspace / "worm")
            experiment = self.call("GET", "worm")
            self.assertEqual((experiment["problems"], experiment["stale"]), ([], False))
            self.assertEqual([(run["name"], run["status"]) for run in experiment["runs"]], [("worm", "ok")])
            self.assertEqual([recording["id"] for recording in experiment["recordings"]], ["other"])
            self.assertIn(b'"AVA"', self.fetch("worm/runs/worm/view?beside=other"))
            self.assertEqual(len(self.upload("again.wcon", (release / "forward.wcon").read_bytes())["recordings"]), 2)
