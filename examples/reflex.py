"""A nervous system of three neurons: the worm crawls, and backs away when it is touched (docs/protocol.md).

wormsim run external --program "python3 examples/reflex.py" -o runs
"""

import math
import sys

NEURONS = ("touch", "reverse", "forward")
FREQUENCY_HZ = 0.35
JOINTS_PER_WAVE = 17
MEMORY_S = 6.0


class Reflex:
    def __init__(self, step_s: float, ablated: list[str]) -> None:
        self.step_s = step_s
        self.ablated = ablated
        self.activity = dict.fromkeys(NEURONS, 0.0)
        self.cycles = 0.0

    def step(self, inputs: dict[str, float]) -> None:
        """`inputs` has each sense, and each neuron's stimulation, by name."""
        def excite(name: str, drive: float) -> float:
            self.activity[name] = 0.0 if name in self.ablated else min(1.0, max(0.0, drive + inputs[name]))
            return self.activity[name]

        touch = excite("touch", inputs["touch_front"] + inputs["nose_touch"] + inputs["tap"])
        backing = excite("reverse", touch + self.activity["reverse"] * math.exp(-self.step_s / MEMORY_S)) > 0.5
        forward = excite("forward", 0.0 if backing else 1.0)
        self.cycles += FREQUENCY_HZ * self.step_s * (-1 if backing else forward)

    def activation(self, muscle: str) -> float:
        """For a name such as VL07: ventral, left, at the seventh joint."""
        wave = 0.4 * math.sin(2 * math.pi * (self.cycles - int(muscle[2:]) / JOINTS_PER_WAVE))
        return max(0.0, wave if muscle[0] == "V" else -wave)


def main() -> None:
    told: dict[str, list[str]] = {}
    for line in sys.stdin:
        keyword, *words = line.split()
        told[keyword] = words
        if keyword == "begin":
            print("neurons", *NEURONS)
            print("ready 1", flush=True)
        elif keyword == "ablated":
            worm = Reflex(float(told["step_s"][0]), words)
        elif keyword == "step":
            worm.step(dict(zip([*told["senses"], *NEURONS], map(float, words[1:]))))
            print("step", words[0], *map(worm.activation, told["muscles"]), *worm.activity.values(), flush=True)


if __name__ == "__main__":
    main()
