"""A nervous system for external_test.cpp. Its argument says what it does wrong, in run 1 only."""

import os
import signal
import subprocess
import sys
import time

REST = ["0"] * 96
ANSWERS = {"few": REST[1:], "many": [*REST, "0"], "nan": ["nan", *REST[1:]], "large": [*REST[1:], "1.5"]}


def misbehave(fault: str) -> None:
    if fault == "dies":
        sys.exit("my last words")
    elif fault == "killed":
        os.kill(os.getpid(), signal.SIGKILL)
    elif fault == "chats":
        print("hello there")
    elif fault in ("stalls", "interrupts"):
        signal.signal(signal.SIGTERM, signal.SIG_IGN)
        helper = subprocess.Popen(["sleep", "60"])
        print("processes", os.getpid(), helper.pid, file=sys.stderr, flush=True)
        if fault == "interrupts":
            os.kill(os.getppid(), signal.SIGTERM)
        time.sleep(60)
    elif fault == "deaf":
        for step in range(4, 10**6):
            print("step", step, *REST, flush=True)
    while fault == "floods":
        print("0 " * 1000, end="")


def main(fault: str) -> None:
    # The three standard streams, and the folder that is being listed.
    assert len(os.listdir("/proc/self/fd")) == 4
    for line in sys.stdin:
        keyword, *words = line.split()
        if keyword == "run" and words != ["1"]:
            fault = "none"
        elif keyword == "senses":
            senses = words
        elif keyword == "begin":
            print({"version": "ready 2", "twins": "neurons AVA ava", "undead": "neurons AVA\nready 1"}
                  .get(fault, "ready 1"), flush=True)
        elif keyword == "step":
            answer = {"undead": [*REST, "1"], "curls": ["0"] * 48 + ["0.2"] * 48}.get(fault, REST)
            if words[0] == "4":
                misbehave(fault)
                answer = ANSWERS.get(fault, answer)
            print("step", words[0], *answer, flush=True)
    if fault == "curls":
        print("bend", dict(zip(senses, words[1:]))["bend24_rad"], file=sys.stderr)
    elif fault == "signs-off":
        print("goodbye")
    sys.exit(3 if fault == "fails-last" else 0)


if __name__ == "__main__":
    main(sys.argv[1])
