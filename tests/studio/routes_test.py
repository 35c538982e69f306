"""The studio's routes, and what its workspace survives."""

import csv
import json
import random
import shutil
import signal
import statistics
import subprocess
import time

from tests.studio.client import ENDLESS, QUICK, WORMSIM, StudioTest, files_in

DIVERGING = {"engine": "ode", "muscle.max_torque_nm": 1e-6}


class Experiments(StudioTest):
    def test_every_preset_on_offer_starts_without_a_problem(self) -> None:
        presets = self.ask("GET", "api/start").json()["presets"]
        self.assertGreater(len(presets), 20)
        for name in (preset["name"] for preset in presets):
            experiment = self.call("POST", name=name, preset=name)
            self.assertEqual(experiment["problems"], [], name)
            self.assertEqual(experiment["settings"], self.ask("GET", f"api/presets/{name}").json()["settings"])

    def test_the_command_line_gives_the_same_files(self) -> None:
        self.create(preset="touch-front", runs=2, ablate=["AVM"], sample_hz=5, sweep={"seed": [3, 4]})
        self.assertEqual([run["status"] for run in self.finish()["runs"]], ["ok"] * 4)
        self.assertEqual(self.fetch("worm/config"), (self.workspace / "worm/worm.json").read_bytes())
        (self.scratch / "worm.json").write_bytes(self.fetch("worm/config"))
        self.wormsim("run", "worm.json", "-o", "again")
        results = files_in(self.workspace / "worm/results")
        del results["about.txt"]
        self.assertEqual(results, files_in(self.scratch / "again"))
        self.assertEqual(self.fetch("worm/runs/worm_seed-4_run-2/skeleton"), results["worm_seed-4_run-2.skel.csv"])
        self.assertEqual([len(path["points"]) for path in self.call("GET", "worm/paths")["paths"]], [20] * 4)

    def table(self, route: str, **wanted: str) -> list[dict[str, str]]:
        rows = csv.DictReader(self.fetch(route).decode().splitlines())
        return [row for row in rows if wanted.items() <= row.items()]

    def test_means_are_over_the_runs_of_each_point_of_a_sweep(self) -> None:
        self.create(preset="touch-circuit", runs=3, duration_s=8, sweep={"body.length_um": [900, 1100]})
        self.call("GET", "worm/means", 404)
        self.finish()
        for length in ("900", "1100"):
            wanted = {"state": "forward", "feature": "speed", "sweep.body.length_um": length}
            speeds = [float(row["mean"]) for row in self.table("worm/summary.csv", **wanted)]
            [pooled] = self.table("worm/means.csv", **wanted)
            self.assertEqual((len(speeds), pooled["runs"]), (3, "3"))
            self.assertAlmostEqual(float(pooled["mean"]), statistics.mean(speeds), delta=0.002)
            self.assertAlmostEqual(float(pooled["sd"]), statistics.stdev(speeds), delta=0.002)
        self.upload("real.skel.csv", self.simulated())
        self.assertIn("sweep", self.call("POST", "worm/compare", 409, recording="real")["error"])

    def test_food_is_reached_where_it_lay_during_the_run(self) -> None:
        ahead, behind = ({"x_um": x, "y_um": 0} for x in (2200, -2200))
        self.create(preset="touch-circuit", runs=2, duration_s=10)
        self.change("worm", {"environment.attractants": [ahead, behind]})
        self.finish()
        self.change("worm", {"environment.attractants": [behind]})
        [group] = self.call("GET", "worm/means")["groups"]
        self.assertEqual([(row["n"], row["mean"]) for row in group["rows"] if row["feature"].endswith("_reached")],
                         [(2, 1), (2, 0)])

    def test_reversals_are_counted_after_each_touch(self) -> None:
        touches = [{"place": "front", "time_s": time_s} for time_s in (5, 7, 11.5)]
        self.create(preset="touch-front", runs=2, duration_s=12, sweep={"ablate": [[], ["ALM", "AVM"]]})
        self.change("worm", {"environment.touches": touches})
        self.finish()
        counts = [[(row["n"], row["mean"]) for row in group["rows"] if row["feature"].endswith("_reversed")]
                  for group in self.call("GET", "worm/means")["groups"]]
        # The intact worms are still backing at the second touch, and the third is too near the end.
        self.assertEqual(counts, [[(2, 1), (0, None), (0, None)], [(2, 0), (2, 0), (0, None)]])

    def test_problems_name_their_key(self) -> None:
        self.assertIn("AVM", self.create(preset="touch-front")["neurons"])
        experiment = self.change("worm", {"seed": 7, "duration_s": -1, "ablate": ["nobody"]})
        self.assertEqual([(problem["key"], problem["level"]) for problem in experiment["problems"]],
                         [("duration_s", "error"), ("ablate", "error")])
        self.assertEqual([experiment["settings"][key] for key in ("seed", "duration_s", "ablate")], [7, 4, ["nobody"]])
        self.assertIn("AVM", experiment["neurons"])
        self.assertIn("mass_spring.rings", experiment["unread"])
        self.call("POST", "worm/run", 409)
        [late_touch] = self.change("worm", {"ablate": []})["problems"]
        self.assertEqual(late_touch["level"], "warning")
        self.assertIn(f"worm: {late_touch['message']}", self.finish()["job"]["warnings"])
        self.restart()
        self.assertIn(f"worm: {late_touch['message']}", self.call("GET", "worm")["job"]["warnings"])

    def test_results_are_stale_while_the_settings_differ(self) -> None:
        self.create()
        self.assertFalse(self.finish()["stale"])
        self.assertEqual([self.change("worm", {"seed": seed})["stale"] for seed in (2, 1)], [True, False])

    def test_deleting_moves_to_the_trash(self) -> None:
        for _ in range(2):
            self.create()
            self.call("DELETE", "worm")
        self.assertEqual(self.call("GET"), [])
        self.assertEqual(len(list(self.workspace.glob(".trash/*/worm/worm.json"))), 2)


class Faults(StudioTest):
    def setUp(self) -> None:
        super().setUp()
        self.create()
        self.finish()
        self.folder = self.workspace / "worm"
        self.results = files_in(self.folder / "results")

    def start_endless_run(self) -> None:
        self.change("worm", ENDLESS | {"runs": 2})
        self.call("POST", "worm/run")
        self.assertEqual(self.wait_for_job("worm", under_way=True)["state"], "running")

    def assert_untouched(self) -> None:
        self.assertEqual(files_in(self.folder / "results"), self.results)
        self.assertEqual(sorted(entry.name for entry in self.folder.iterdir()), ["about.txt", "results", "worm.json"])

    def test_a_cancelled_run_leaves_the_results(self) -> None:
        self.start_endless_run()
        self.call("POST", "worm/cancel")
        self.assertEqual(self.wait_for_job("worm")["state"], "cancelled")
        self.assert_untouched()

    def test_a_failed_run_leaves_the_results(self) -> None:
        self.change("worm", DIVERGING)
        self.assertIn("step_s", self.finish(state="failed")["job"]["message"])
        self.assert_untouched()

    def test_a_batch_that_fails_in_part_puts_the_earlier_results_in_the_trash(self) -> None:
        self.change("worm", {"engine": "ode", "sweep": {"muscle.max_torque_nm": [1e-6, 7e-11]}})
        self.assertEqual([run["status"] for run in self.finish()["runs"]], ["failed", "ok"])
        self.assertFalse((self.folder / "results/worm.skel.csv").exists())
        self.assertEqual(files_in(self.workspace / ".trash/worm-results/results"), self.results)

    def test_ctrl_c_ends_a_run_and_tidies_up(self) -> None:
        self.start_endless_run()
        self.server.send_signal(signal.SIGINT)
        self.assertEqual(self.server.wait(30), -signal.SIGINT)
        self.assert_untouched()

    def test_a_kill_in_mid_run_leaves_the_results(self) -> None:
        self.start_endless_run()
        self.restart()
        self.assert_untouched()
        self.assertTrue(self.call("GET", "worm")["stale"])

    def test_a_kill_while_results_are_exchanged_leaves_the_earlier_ones(self) -> None:
        (self.folder / "results").rename(self.folder / ".wormgait-old-results")
        (self.folder / ".wormgait-new-results").mkdir()
        self.restart()
        self.assert_untouched()

    def test_a_copied_folder_is_an_experiment(self) -> None:
        shutil.copytree(self.folder, self.workspace / "worm (copy é)")
        copy = "worm%20(copy%20%C3%A9)"
        self.assertFalse(self.call("GET", copy)["stale"])
        self.change(copy, {"duration_s": 2})
        self.finish(copy)
        self.wormsim("run", self.workspace / "worm (copy é)", "-o", "again")
        self.assertEqual(self.fetch(f"{copy}/runs/worm/skeleton"), (self.scratch / "again/worm.skel.csv").read_bytes())
        self.assert_untouched()

    def test_damage_stays_within_its_folder(self) -> None:
        self.create("sound")
        for name, content in files_in(self.folder).items():
            for damaged in (None, b"", b"\xff\x00\x00\x00\x00", content[:len(content) // 2]):
                (self.folder / name).unlink() if damaged is None else (self.folder / name).write_bytes(damaged)
                self.assertEqual([(entry["id"], "error" in entry) for entry in self.call("GET")],
                                 [("sound", False), ("worm", name == "worm.json")])
                for path in ("", "/paths", "/runs/worm/view", "/runs/worm/features"):
                    self.assertLess(self.ask("GET", "api/experiments/worm" + path).status, 500, (name, path))
            (self.folder / name).write_bytes(content)
        (self.folder / "worm.json").write_text("{")
        self.call("DELETE", "worm")

    def test_no_extreme_setting_of_ode_ends_the_server(self) -> None:
        schema = self.ask("GET", "api/start").json()["schema"]["properties"]
        ranges = {f"{group}.{name}": (node["minimum"], node["maximum"])
                  for group in ("body", "muscle", "joint", "medium", "ode")
                  for name, node in schema[group]["properties"].items() if node["type"] == "number"}
        draw = random.Random(1)
        states = set()
        for _ in range(25):
            extremes = {key: draw.choice(ranges[key]) for key in draw.sample(sorted(ranges), 5)}
            name = self.change(self.create(engine="ode", duration_s=0.3, settle_s=0)["id"], extremes)["id"]
            if self.ask("POST", f"api/experiments/{name}/run").status == 200:
                states.add(self.wait_for_job(name)["state"])
        self.assertEqual(states, {"done", "failed"})
        self.finish()


class RealWorms(StudioTest):
    def setUp(self) -> None:
        super().setUp()
        self.create(duration_s=15)
        self.upload("Real.skel.csv", self.simulated())

    def test_features_are_those_of_the_analyzer(self) -> None:
        subprocess.run([WORMSIM.with_name("wormanalyzer"), "features", "csv", "-o", "features"], cwd=self.scratch,
                       capture_output=True, check=True)
        with (self.scratch / "features/summary.csv").open() as file:
            wanted = {(row["state"], row["feature"]): row["mean"] for row in csv.DictReader(file)}
        rows = self.call("GET", "worm/recordings/real/features")["rows"]
        self.assertEqual({(row["state"], row["feature"]): None if row["mean"] is None else float(f"{row['mean']:.6g}")
                          for row in rows}, {key: float(mean) if mean else None for key, mean in wanted.items()})

    def test_a_copy_keeps_the_recordings(self) -> None:
        recordings = self.call("GET", "worm")["recordings"]
        self.assertEqual(self.call("POST", name="copy", copy="worm")["recordings"], recordings)
        self.assertEqual(self.call("POST", name="new", preset="tap", recordings_of="worm")["recordings"], recordings)
        self.call("POST", status=404, name="other", preset="tap", recordings_of="..")
        self.call("DELETE", "worm")
        self.assertTrue(self.call("GET", "copy/recordings/real/features")["rows"])

    def test_a_recording_is_replayed_and_compared(self) -> None:
        recordings = self.upload("Real.wcon", self.simulated("wcon"))["recordings"]
        self.assertEqual({entry["id"]: entry["name"] for entry in recordings},
                         {"real": "Real.skel.csv", "real-2": "Real.wcon"})
        self.assertRegex(self.upload("notes.csv", b"a,b\n1,2\n", 400)["error"], "^notes.csv")
        self.call("POST", "worm/compare", 409, recording="real")
        self.finish()
        self.assertIn(b'"real-2"', self.fetch("worm/runs/worm/view?beside=real-2"))
        self.assertEqual(self.finish(kind="compare", body={"recording": "real"})["comparison"]["recording"], "real")
        self.assertIn(b"simulated", self.fetch("worm/comparison/report"))
        self.change("worm", {"duration_s": 12})
        self.assertIsNone(self.finish()["comparison"])
        self.call("GET", "worm/comparison/report", 404)
        self.assertEqual(len(self.call("DELETE", "worm/recordings/real")["recordings"]), 1)

    def test_a_fit_is_that_of_the_command_line_and_can_be_cancelled(self) -> None:
        self.call("DELETE", "worm")
        self.create(preset="wild-type-forward")
        self.upload("real.skel.csv", self.simulated())
        self.change("worm", {"controller.forward.frequency_hz": 0.3})
        self.assertTrue(self.finish(kind="fit", body={"recording": "real", "state": "forward"})["fit"]["summary"])
        self.wormsim("fit", "workspace/worm/worm.json", "--to", "csv", "--state", "forward", "-o", "fit")
        fitted = json.loads((self.scratch / "fit/fitted.json").read_text())["controller"]["forward"]["frequency_hz"]
        self.assertEqual(self.call("GET", "worm/fit/settings")["settings"]["controller.forward.frequency_hz"], fitted)
        self.assertIn("“worm.json”", self.fetch("worm/fit/report").decode())
        self.assertEqual([self.change("worm", {"seed": seed})["fit"]["stale"] for seed in (2, 1)], [True, False])

        earlier = files_in(self.workspace / "worm/fit")
        job = self.finish(kind="fit", state="failed", body={"recording": "real", "state": "reverse"})["job"]
        self.assertIn("no worm to fit to", job["message"])
        self.assertIn("in the state reverse", job["warnings"][0])
        self.change("worm", QUICK | {"step_s": 1e-5})
        self.call("POST", "worm/fit", recording="real", state="forward")
        time.sleep(0.3)
        self.assertEqual(self.call("GET", "worm/job")["job"]["state"], "running")
        self.call("POST", "worm/cancel")
        self.assertEqual(self.wait_for_job("worm")["state"], "cancelled")
        self.assertEqual(files_in(self.workspace / "worm/fit"), earlier)
