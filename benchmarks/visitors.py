"""Thirty visitors on a public dashboard, each on a real Streamlit connection.

    python -m benchmarks.visitors [TOWN.roadpart]

They arrive within five seconds, open Explore, and change the method, alpha or k ten times, with one
to five seconds' thought between. An answer lasts from the request to the end of the page's run.
They speak Streamlit's own protocol, since thirty browsers would only measure their own drawing.
"""

import random
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import psutil
from streamlit.proto.Alert_pb2 import Alert
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from websockets.sync.client import ClientConnection, connect

from tests.browser.driving import serving

VISITORS, CHANGES = 30, 10


def stream(url: str) -> ClientConnection:
    """Open a connection, as a browser's tab does."""
    address = f"{url.replace('http', 'ws')}/_stcore/stream"
    return connect(address, subprotocols=["streamlit"], origin=url, proxy=None, max_size=None)


def ask(connection: ClientConnection, query: str, page: str = "") -> tuple[float, list[str]]:
    """Run a page with some settings. Return the seconds that it took, and its errors."""
    request, errors, began = BackMsg(), [], time.perf_counter()
    request.rerun_script.query_string, request.rerun_script.page_name = query, page
    connection.send(request.SerializeToString())
    while not (message := ForwardMsg.FromString(connection.recv(120))).HasField("script_finished"):
        element = message.delta.new_element
        if element.HasField("exception"):
            errors.append(f"Exception: {element.exception.message}")
        elif element.alert.format == Alert.ERROR:
            errors.append(element.alert.body.replace("\\", ""))
    return time.perf_counter() - began, errors


def visit(url: str, number: int) -> list[tuple[float, list[str]]]:
    """Be one visitor."""
    chance, settings = random.Random(number), {"method": "srgw", "alpha": 0.35, "k": 8}
    choices = {
        "method": ["srgw", "srfgw", "frechet"],
        "alpha": [step / 20 for step in range(21)],
        "k": range(2, 13),
    }
    time.sleep(chance.uniform(0, 5))
    with stream(url) as connection:
        answers = [ask(connection, "")]
        for name in chance.choices(list(choices), [1, 3, 2], k=CHANGES):
            time.sleep(chance.uniform(1, 5))
            settings[name] = chance.choice(choices[name])
            answers.append(ask(connection, "&".join(f"{k}={v}" for k, v in settings.items())))
    return answers


def main() -> None:
    """Print the times, the errors and the server's peak memory."""
    with (
        tempfile.TemporaryDirectory() as home,
        serving(*sys.argv[1:], "--public", env={"ROADPART_HOME": home}) as server,
    ):
        with stream(server.url) as connection:  # The server has started before the doors open.
            ask(connection, "")
            alone = np.median([ask(connection, f"alpha={a}&k=8")[0] for a in (0.1, 0.2, 0.3)])
        process, peak = psutil.Process(server.process.pid), 0
        with ThreadPoolExecutor(VISITORS) as pool:
            visits = [pool.submit(visit, server.url, number) for number in range(VISITORS)]
            while not all(one.done() for one in visits):
                peak = max(peak, process.memory_info().rss)
                time.sleep(0.2)
    answers = [answer for one in visits for answer in one.result()]
    seconds = np.array([took for took, _ in answers])
    errors = [error for _, shown in answers for error in shown]
    print(f"{len(answers)} answers, {len(errors)} errors {sorted(set(errors))}")
    print(f"Within 2 s: {np.mean(seconds <= 2):.1%}. Alone, a known map takes {alone:.2f} s.")
    print(
        "Median {:.2f} s, 95 % {:.2f} s, slowest {:.2f} s".format(
            *np.quantile(seconds, [0.5, 0.95, 1])
        )
    )
    print(f"Peak memory: {peak / 1e9:.2f} GB")


if __name__ == "__main__":
    main()
