"""The studio's four editors, against the real server."""

from typing import Any

from selenium.webdriver.common.keys import Keys

from tests.browser.studio import StudioTest

MARKUP = "<img src=x onerror=alert(1)>"

# Makes each choice from a preset and undoes it. It has a draft of its own, so as to save without the page's delay.
EVERY_CHOICE = """
const [preset, done] = arguments;
(async () => {
  const experiment = await callServer("POST", "api/experiments", {name: preset, preset});
  const draft = new ExperimentDraft(await callServer("GET", "api/start"), experiment, experiment.settings);
  const editor = new SettingsEditor(document.createElement("div"), draft);
  const results = [];
  for (const [part, options] of Object.entries(plainChoices)) {
    for (const value of Object.keys(options).filter((one) => !["none", "blend"].includes(one))) {
      await makeChoice(editor, part, value);
      await draft.afterSaving();
      results.push({value, chosen: combinationOf(draft)[part] === value, said: editor.outcome.text,
                    errors: draft.problems().filter(({level}) => level === "error")});
      draft.travel("undo");
    }
  }
  await draft.afterSaving();
  return results;
})().then(done, (error) => done(String(error)));
"""


class DesignTest(StudioTest):
    def settings(self) -> dict[str, Any]:
        """Those that the server has saved, which must have no error."""
        experiment = self.saved()
        self.assertEqual([problem for problem in experiment["problems"] if problem["level"] == "error"], [])
        return dict(experiment["settings"])

    def retype(self, field: str, text: str) -> Any:
        element = self.one(f"[data-field='{field}']")
        element.send_keys(Keys.CONTROL, "a")
        element.send_keys(text)
        return element

    def drag(self, selector: str, right: int, down: int) -> None:
        self.actions().click_and_hold(self.one(selector)).move_by_offset(right, down).release().perform()

    def test_every_choice_works_or_is_refused_with_a_reason(self) -> None:
        soft = {"mass_spring", "modal_fem"}
        refusals: dict[str, set[str]] = {
            "reverse": set(), "chemotaxis": set(), "posts": {"planar", *soft},
            "proprioceptive-water": {"plate", *soft}, "modal": {"proprioceptive", "agar", "water"}}
        self.browser.set_script_timeout(120)
        for preset, expected in refusals.items():
            with self.subTest(preset):
                results = self.browser.execute_async_script(EVERY_CHOICE, preset)
                self.assertEqual(len(results), 13, results)
                self.assertEqual([result for result in results if result["errors"]], [])
                refused = [result for result in results if not result["chosen"]]
                self.assertEqual({result["value"] for result in refused}, {"external", *expected})
                for result in refused:
                    self.assertRegex(result["said"], r"cannot be chosen\. \w+")

    def test_the_form_refuses_in_place_and_keeps_typing(self) -> None:
        self.start_from("forward")
        self.show_tab("setup")
        self.retype("duration_s", "ten" + Keys.ENTER)
        self.wait_for_text(".d-choices", "Type a number")
        self.retype("duration_s", "12" + Keys.TAB)
        typing = self.retype("condition", MARKUP)
        self.assertEqual(self.settings()["duration_s"], 12)
        # Another field's answer has come, or comes now, while this one is half typed.
        self.browser.execute_script("document.querySelector('[data-choice=planar]').click()")
        self.wait_for_text(".d-outcome", "Rigid, flat")
        self.assertEqual(self.settings()["engine"], "planar")
        self.assertEqual(self.browser.switch_to.active_element, typing)
        self.press(Keys.ENTER)
        self.assertEqual(self.settings()["condition"], MARKUP)
        self.one("[data-key=condition] .d-reset").click()
        self.assertEqual(self.settings()["condition"], "")
        self.one("[data-add=sweep] [value='body.length_um']").click()
        self.one("[data-add=sweep] + button").click()
        self.retype("sweep.body.length_um", "900, 1100" + Keys.ENTER)
        self.assertEqual(self.settings()["sweep"], {"body.length_um": [900, 1100]})
        self.one(".d-groups [type=search]").send_keys("frequency")
        self.assertEqual(self.all("[data-key='controller.forward.frequency_hz']"), [])
        self.one("[data-choice=smooth_wave]").click()
        self.one("[data-key='controller.forward.frequency_hz']")

    def test_things_are_placed_moved_and_remedied_on_the_plate_and_timeline(self) -> None:
        self.start_from("schedule")
        self.show_tab("plate")
        self.one("[data-thing='controller.schedule.0']").click()
        self.press(Keys.ARROW_RIGHT, Keys.ARROW_RIGHT)
        actions = [entry["action"] for entry in self.settings()["controller.schedule"]]
        self.assertEqual(actions, ["pause", "reverse", "forward", "omega"])
        self.one("[data-add=food]").click()
        self.press(Keys.ARROW_DOWN, "+")
        [food] = self.settings()["environment.attractants"]
        self.assertEqual((food["x_um"], food["spread_um"]), (4000, 3600))
        self.assertGreater(food["y_um"], 0)
        self.drag(".d-selected .d-dot", -40, 0)
        self.assertLess(self.settings()["environment.attractants"][0]["x_um"], 3500)
        self.one(".d-plate .d-warning button").click()
        self.wait_for_text(".d-outcome", "Neural circuit")
        self.assertEqual(self.saved()["problems"], [])
        self.one("[data-add=post]").click()
        self.one(".d-plate .d-error button").click()
        self.wait_for_text(".d-outcome", "Rigid, 3D")
        self.assertEqual(self.settings()["engine"], "ode")
        self.one("[data-add='rear touch']").click()
        self.press(Keys.ARROW_LEFT)
        [touch] = self.settings()["environment.touches"]
        self.assertEqual(touch["place"], "rear")
        self.assertTrue(9 < touch["time_s"] < 10, touch)
        self.press(Keys.DELETE)
        self.assertEqual(self.settings()["environment.touches"], [])

    def test_links_and_ablation_follow_a_neuron(self) -> None:
        self.start_from("touch-front")
        self.show_tab("circuit")
        self.one("[data-neuron=ALM]").click()
        self.press(Keys.ENTER)
        self.retype("controller.network.neurons.0.name", "avm" + Keys.ENTER)
        self.wait_for_text(".d-side", "That name is taken")
        self.retype("controller.network.neurons.0.name", "Feel" + Keys.ENTER)
        self.retype("controller.network.neurons.0.note", MARKUP + Keys.ENTER)
        self.wait_for_text(".d-side .d-help", MARKUP)
        self.one("[data-muscle=DL05]").click()
        settings = self.settings()
        self.assertEqual(settings["ablate"], ["Feel", "DL05", "DR05"])
        self.assertEqual(settings["controller.network.synapses"][0]["from"], "Feel")
        self.one("[data-neuron=Feel]").click()
        self.press(Keys.DELETE)
        settings = self.settings()
        self.assertEqual(settings["ablate"], ["DL05", "DR05"])
        self.assertNotIn("'Feel'", str(settings))
