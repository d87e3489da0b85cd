"""How long the explorer takes from a move to its rough answer, over HTTP."""

import itertools
import json
import statistics
import threading
import time
import urllib.request
from collections.abc import Iterator

from benchmarks.measure import show_seconds
from benchmarks.rows import Row
from experiments.explorer.server import Explorer

MOVES, TARGET = 20, 0.25


def explorer() -> Iterator[Row]:
    """As in a drag, each move comes while the last is still being sharpened."""
    served = Explorer()
    thread = threading.Thread(target=served.serve)
    thread.start()
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    times: dict[str, list[float]] = {"answer": [], "curves": []}
    try:
        for move in range(MOVES + 1):
            body = json.dumps({"moves": [["values.mean", str(1 + move / 10)]]}).encode()
            started = time.perf_counter()
            with opener.open(served.address.replace("/?", "/move?"), body) as response:
                for message in itertools.islice(map(json.loads, response), 1, 3):
                    [part] = message
                    times[part].append(time.perf_counter() - started)
    finally:
        served.stop()
        thread.join()
    for part, seconds in times.items():
        usual, worst = statistics.median(seconds[1:]), max(seconds[1:])  # the first may compile
        work = f"The explorer, from a move to the rough {part}"
        result = f"at worst {show_seconds(worst)} in {MOVES} moves"
        yield Row(work, "", show_seconds(usual), "", result, "≤ 250 ms", worst <= TARGET)
