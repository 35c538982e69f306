"""The studio as a user meets it, from the first screen to the files that leave it."""

import json
import shlex
import subprocess
from pathlib import Path
from typing import Any

from selenium.webdriver.common.keys import Keys

from tests.browser.harness import PROGRAMS, run, wait_for
from tests.browser.studio import StudioTest

MARKUP = '<img src=x onerror=alert(1)><b>"é'

# The server gets each save at once, but the page has no answer until release() is called.
HOLD_ANSWERS = """
  const send = window.fetch;
  const released = new Promise((resolve) => (window.release = resolve));
  window.fetch = async (url, options) => {
    const answer = await send(url, options);
    if (options.method === "PUT") {
      window.isHeld = true;
      await released;
    }
    return answer;
  };
"""


class Studio(StudioTest):
    def chord(self, modifier: str, key: str) -> None:
        self.actions().key_down(modifier).send_keys(key).key_up(modifier).perform()

    def enter(self, key: str, text: str) -> None:
        """Types over a setting, and leaves the focus there."""
        self.one(f"[data-field='{key}']").click()
        self.chord(Keys.CONTROL, "a")
        self.press(text)

    def has_focus(self, selector: str) -> bool:
        return self.holds("document.activeElement.matches(arguments[0])", selector)

    def tab_to(self, selector: str, backward: bool = False) -> None:
        self.one(selector)
        for _ in range(40):
            if self.has_focus(selector):
                self.assertTrue(self.has_focus(":focus-visible"))
                return
            self.chord(Keys.SHIFT, Keys.TAB) if backward else self.press(Keys.TAB)
        self.fail(f"Tab does not reach {selector}")

    def drop(self, file: Path) -> None:
        data = {"items": [], "files": [str(file)], "dragOperationsMask": 1}
        for step in ("dragEnter", "dragOver", "drop"):
            self.browser.execute_cdp_cmd("Input.dispatchDragEvent", {"type": step, "x": 700, "y": 300, "data": data})

    def start_with(self, name: str, **config: Any) -> None:
        file = self.scratch / f"{name}.json"
        file.write_text(json.dumps(config))
        self.drop(file)
        self.wait_for_text("#name", name)

    def run_and_watch(self) -> None:
        self.one("#run").click()
        self.one(".replay-play")
        self.one(".features")

    def feature(self, name: str) -> list[str]:
        return self.texts(f"[data-feature={name}] td")

    def forgive_failed_requests(self) -> None:
        """Chromium logs each one as an error. Any other error still counts."""
        self.assertEqual({entry["source"] for entry in self.browser.get_log("browser") if entry["level"] == "SEVERE"},
                         {"network"})

    def test_a_designed_experiment_is_reproduced_by_the_command_line(self) -> None:
        self.start_from("chemotaxis")
        self.enter("runs", "1")
        self.enter("duration_s", "12")
        self.show_tab("plate")
        self.one("[data-add=food]").click()
        placed = self.saved()["settings"]["environment.attractants"][1]
        self.actions().drag_and_drop_by_offset(self.one("[data-thing='environment.attractants.1']"), 0, 30).perform()
        self.show_tab("circuit")
        self.one("[data-neuron=ASEL]").click()
        self.one("[data-action=ablate]").click()
        self.run_and_watch()

        self.assertEqual(self.texts(".replay-time"), ["0.0 / 11.8 s"])
        self.assertEqual(self.all(".replay-row.ablated .replay-name")[0].get_attribute("textContent"), "ASEL")
        cursor = self.one(".replay-now").location["x"]
        slider = self.one(".replay-timeline input")
        self.actions().drag_and_drop_by_offset(slider, slider.size["width"] // 4, 0).perform()
        self.assertAlmostEqual(float(self.texts(".replay-time")[0].split()[0]), 9, delta=1)
        wait_for(lambda: bool(self.one(".replay-now").location["x"] > cursor + 100), "the traces' cursor")
        self.assertRegex(self.feature("speed")[0], r"^\d{3}\sµm/s$")

        self.browser.execute_script("window.canvas = document.querySelector('.replay-panel canvas')")
        self.show_tab("share")
        context = "(canvas.getContext('webgl2') ?? canvas.getContext('webgl'))"
        self.assertTrue(self.holds(f"{context}.isContextLost()"))
        config = self.download("#save-config", "finding-food.json")
        skeleton = self.download("#save-skeleton", "finding-food.skel.csv")
        settings = json.loads(config.read_text())
        self.assertEqual(settings["ablate"], ["ASEL"])
        self.assertGreater(settings["environment"]["attractants"][1]["y_um"], placed["y_um"])
        program, *arguments = shlex.split(self.one("#command").text)
        subprocess.run([PROGRAMS / program, *arguments], cwd=config.parent, check=True, capture_output=True)
        self.assertEqual((config.parent / "results" / skeleton.name).read_bytes(), skeleton.read_bytes())
        self.assertIn("createReplay", self.download("#save-page", "finding-food.html").read_text())

    def test_a_batch_is_summed_up(self) -> None:
        self.start_with("three", extends="chemotaxis", runs=3, duration_s=15)
        self.run_and_watch()
        self.wait_for_text(".features", "All 3 worms")
        self.assertEqual(self.texts(".outcome"), ["0 of 3 worms (0 %) reached the food."])
        self.assertRegex(self.feature("length")[1], r"^\d+\s±\s[\d.]+\sµm$")
        self.assertIn("forward,length,um,3,", self.download("#save-means", "three-means.csv").read_text())

    def test_names_stay_text_when_renamed_duplicated_and_deleted(self) -> None:
        self.start_with("short", extends="schedule", duration_s=2)
        self.one("#rename").click()
        self.press(MARKUP, Keys.ENTER)
        self.wait_for_text("#name", MARKUP)
        self.run_and_watch()
        self.browser.refresh()
        self.wait_for_text(".replay-title h2", MARKUP)
        self.assertEqual(self.browser.title, f"{MARKUP} · WormGait studio")
        self.one("#duplicate").click()
        self.wait_for_text("#name", f"{MARKUP} (copy)")
        self.assertCountEqual(self.texts("#experiments span"), [MARKUP, f"{MARKUP} (copy)"])
        self.one("#delete").click()
        self.wait_for_text("dialog", f"Delete “{MARKUP} (copy)”?")
        self.assertEqual(self.all("img, b"), [])
        self.press(Keys.ESCAPE)
        wait_for(lambda: not self.all("dialog"), "the question to go")
        self.assertEqual(len(self.server.get("api/experiments")), 2)
        self.one("#delete").click()
        self.one("#confirm").click()
        self.one("[data-preset]")
        self.assertEqual(self.texts("#experiments span"), [MARKUP])

    def test_the_keyboard_is_enough(self) -> None:
        self.tab_to("[data-preset=touch-front]")
        self.press(Keys.ENTER)
        self.tab_to("#tab-setup")
        self.press(Keys.RIGHT)
        self.tab_to("[data-add=food]")
        self.press(Keys.ENTER, Keys.UP)
        self.tab_to("#tab-plate", backward=True)
        self.press(Keys.RIGHT)
        self.tab_to("[data-neuron=ALM]")
        self.press(Keys.ENTER)
        self.chord(Keys.CONTROL, "z")
        self.assertEqual(self.saved()["settings"]["ablate"], [])
        self.chord(Keys.CONTROL, "y")
        self.chord(Keys.CONTROL, Keys.ENTER)
        self.tab_to(".replay-timeline input")
        self.press(Keys.RIGHT, Keys.RIGHT)
        self.wait_for_text(".replay-time", "0.2 /")
        self.tab_to("#tab-results", backward=True)
        self.press(Keys.END)
        self.tab_to("#save-config")
        self.press(Keys.ENTER)
        file = self.scratch / "downloads/touch-on-the-head.json"
        config = json.loads(wait_for(lambda: file.read_text() if file.exists() else "", "the config"))
        self.assertEqual(config["ablate"], ["ALM"])
        self.assertLess(config["environment"]["attractants"][0]["y_um"], 0)

    def test_a_circuit_is_cleared_in_one_step(self) -> None:
        self.start_with("own", extends="touch-front", ablate=["ALM"])
        before = self.saved()["settings"]
        self.show_tab("circuit")
        self.tab_to("[data-action=clear]")
        self.press(Keys.ENTER)
        settings = self.saved()["settings"]
        self.assertEqual([settings[f"controller.network.{key}"] for key in ("neurons", "outputs")], [[], []])
        self.assertEqual(settings["ablate"], [])
        self.assertTrue(self.has_focus("[data-add=neuron]"))
        self.chord(Keys.CONTROL, "z")
        self.assertEqual(self.saved()["settings"], before)

    def test_a_slow_answer_loses_no_edit_and_run_waits_for_it(self) -> None:
        self.start_from("schedule")
        self.browser.execute_script(HOLD_ANSWERS)
        self.enter("duration_s", "5" + Keys.ENTER)
        wait_for(lambda: self.holds("window.isHeld"), "the first save")
        self.enter("duration_s", "3")
        self.one("#run").click()
        self.browser.execute_script("release()")
        self.wait_for_text(".replay-time", "/ 2.9 s")
        self.assertEqual(self.all(".stale"), [])
        self.one("#undo").click()
        self.wait_for_text(".stale", "older than the settings")
        self.one("#redo").click()
        self.assertEqual(self.saved()["settings"]["duration_s"], 3)
        self.assertEqual(self.all(".stale"), [])

    def test_an_error_stops_the_run_and_leads_to_its_field(self) -> None:
        self.start_from("schedule")
        self.enter("runs", "many")
        self.one("#run").click()
        self.wait_for_text("#notice", "Correct the marked field")
        self.enter("runs", "500")
        self.show_tab("results")
        self.one("#run").click()
        wait_for(lambda: self.has_focus("[data-field=runs]"), "the focus to reach the field")
        self.wait_for_text("#problems .error", "500 runs")
        self.assertIsNone(self.saved()["job"])

    def test_the_studio_outlives_a_cancel_a_failure_and_a_restart(self) -> None:
        self.start_with("long", extends="forward", duration_s=10000)
        self.one("#run").click()
        self.wait_for_text("#experiments small", "Running")
        self.one("#cancel").click()
        self.wait_for_text("#job", "Run cancelled")
        self.show_tab("setup")
        self.enter("duration_s", "2")
        self.run_and_watch()

        self.one("#new").click()
        self.one("[data-preset]")
        self.start_with("crushed", extends="touch-circuit", engine="mass_spring", duration_s=2)
        self.one("#run").click()
        self.wait_for_text("#problems .error", "collapsed")
        self.wait_for_text("#panel", "The run failed")

        self.server.stop()
        self.show_tab("setup")
        self.enter("duration_s", "3" + Keys.ENTER)
        self.wait_for_text("#saved", "Not saved")
        self.assertTrue(self.one("#lost").is_displayed())
        self.forgive_failed_requests()
        self.serve(self.server.workspace)
        self.one("#open-long").click()
        self.wait_for_text(".replay-time", "/ 1.8 s")

    def test_a_real_worm_is_shown_compared_and_fitted(self) -> None:
        run("wormsim", "run", "forward", "--set=engine=planar", "--set=duration_s=15", "-o", self.scratch)
        real = self.scratch / "no-path.skel.csv"
        real.write_text((self.scratch / "forward.skel.csv").read_text().replace("# path: known", "# path: unknown"))
        self.start_with("model", extends="schedule", duration_s=8)
        self.run_and_watch()
        self.drop(real)
        self.one(".replay-comparison")
        self.wait_for_text(".features", "Real")
        self.assertEqual(self.texts(".replay-title h2"), ["model", "no-path"])
        self.assertRegex(self.feature("speed")[0], r"^\d{3}\sµm/s$")
        self.assertEqual(self.feature("speed")[1], "not measured")
        self.one("#compare").click()
        self.browser.switch_to.frame(self.one("iframe"))
        self.wait_for_text("h1", "no-path")
        wait_for(lambda: self.holds("document.readyState === 'complete'"), "the report")
        self.browser.switch_to.default_content()
        self.drop(real)
        wait_for(lambda: len(self.all("#recording-menu option")) == 2, "the file that was dropped on the report")
        self.one(".replay-comparison")

        self.one("#start-fittable").click()
        self.one("#fit-reverse").click()
        self.wait_for_text("#problems .error", "0 s in the state reverse")
        self.one("#fit-forward").click()
        self.one("iframe")
        self.one("#adopt-fit").click()
        self.wait_for_text("#name", "Fitted to no-path")
        self.wait_for_text(".features", "Real")
        fitted = self.saved()["settings"]["controller.forward.frequency_hz"]
        self.assertAlmostEqual(fitted, float(self.feature("frequency")[0].split()[0]), delta=0.03)

    def test_a_file_that_cannot_be_used_is_explained(self) -> None:
        bad = self.scratch / "bad.json"
        bad.write_text('{"duration": 3}')
        self.drop(bad)
        self.wait_for_text("#notice", "duration_s")
        self.start_from("schedule")
        huge = self.scratch / "huge.wcon"
        with huge.open("wb") as sparse:
            sparse.truncate(self.server.get("api/start")["limits"]["upload_bytes"] + 1)
        self.drop(huge)
        self.wait_for_text("#notice", "too large")
        self.one("#upload-file").send_keys(str(bad))
        self.wait_for_text("#notice", "bad.json could not be added")
        self.assertEqual(self.saved()["recordings"], [])
        self.forgive_failed_requests()
