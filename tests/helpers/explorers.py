"""An explorer of the test's own on the loopback, and a client that asks it as the page does."""

import contextlib
import http.client
import json
import re
import threading
from html import unescape
from urllib.parse import parse_qs, urlencode, urlsplit

import numpy as np

from experiments.explorer.server import Explorer

HOSTILE = "</script><img src=x onerror=alert(1)>\"'&amp;{{7*7}}"


@contextlib.contextmanager
def serving(study=None):
    explorer = Explorer(study, 0)
    thread = threading.Thread(target=explorer.serve)
    thread.start()
    try:
        yield explorer
    finally:
        explorer.stop()
        thread.join()


class Client:
    def __init__(self, address):
        parts = urlsplit(address)
        self.port, self.token, self.draft = parts.port, parse_qs(parts.query)["token"][0], 0

    def send(self, path, body=None, headers=None, **query):
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=120)
        query = urlencode({"token": self.token, "draft": self.draft} | query)
        headers = {"Connection": "close"} | (headers or {})
        connection.request("GET" if body is None else "POST", f"{path}?{query}", body, headers)
        return connection.getresponse()

    def begin(self, moves=None):
        """The messages, as they come."""
        listed = [[name, str(value)] for name, value in (moves or {}).items()]
        with self.send("/move", json.dumps({"draft": self.draft, "moves": listed})) as response:
            for message in map(json.loads, response):
                self.draft = message.get("draft", self.draft)
                yield message

    def move(self, moves=None):
        return list(self.begin(moves))

    def drop(self, name, content):
        response = self.send("/drop", content, name=name)
        reply = json.load(response)
        self.draft = reply.get("draft", self.draft)
        return reply | {"status": response.status}


def all_of(messages, key):
    return [message[key] for message in messages if key in message]


def ranking_in(html):
    """Each row's cells, by heading."""
    body = html[html.index('id="ranking"') :].split("<tbody>")[1].split("</tbody>")[0]
    rows = [re.findall(r'data-label="(.*?)".*?>(.*?)</td>', row) for row in body.split("</tr>")]
    return [{heading: unescape(text) for heading, text in row} for row in rows if row]


def bids_file():
    bids = np.random.default_rng(0).lognormal(3, 0.5, 80)
    return ("note,bid\n" + "".join(f"x{i},{bid:.2f}\n" for i, bid in enumerate(bids))).encode()


def log_file():
    """Second price, as the column `paid` shows."""
    lines = ["lot,bid,paid"]
    for lot, bids in enumerate(np.random.default_rng(1).uniform(0, 50, (60, 3)).round(2)):
        lines += [f"L{lot},{bid},{sorted(bids)[1]}" for bid in bids]
    return "\n".join(lines).encode()
