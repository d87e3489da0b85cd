"""The explorer over HTTP. Every request goes to one that the test started on the loopback."""

import http.client
import json
import os
import re
import signal
import subprocess
import sys
import threading
import tomllib
import zipfile
from html import unescape
from pathlib import Path
from types import SimpleNamespace

import pandas as pd
import pytest
from explorers import Client, all_of, bids_file, log_file, ranking_in, serving

from experiments import run, trace
from experiments.explorer import answering, dropped
from experiments.explorer.draft import opened
from experiments.explorer.moves import moved
from experiments.explorer.server import Explorer
from experiments.explorer.session import CancelledError

ROOT = Path(__file__).parents[3]
FEW = {"trials": 3000}
PATHS = ["/", "/move", "/drop", "/auction", "/study.toml", "/report.html"]


def test_a_rough_answer_comes_first_says_so_and_has_the_intervals_of_its_own_trials(client):
    moves = {"constraint.kind": "single-item", "constraint.bidders": 2, "trials": 50_000}
    messages = client.move(moves | {"values.distribution": "uniform", "values.high": 1})
    assert [key for message in messages[1:] for key in message] == ["answer", "curves"] * 2
    for part in ("answer", "curves"):
        assert [each["rough"] for each in all_of(messages, part)] == ["2,000 of 50,000 trials", ""]
    for answer, trials in zip(all_of(messages, "answer"), (2000, 50_000), strict=True):
        [vcg] = [row for row in ranking_in(answer["details"]) if "vcg" in row["Mechanism"]]
        mean, margin = map(float, vcg["Revenue"].split(" ± "))
        # The lower of two uniform values has mean 1/3 and variance 1/18.
        assert margin == pytest.approx(1.96 * (18 * trials) ** -0.5, rel=0.1)
        assert abs(mean - 1 / 3) < 2 * margin


def test_dragging_along_the_curves_keeps_them_sharp_and_moves_their_mark(client):
    before = all_of(client.move(FEW | {"@add": ""}), "curves")[-1]
    [after] = all_of(client.move({"mechanisms.1.reserve": 5}), "curves")
    assert not after["rough"]
    lines = zip(before["html"].splitlines(), after["html"].splitlines(), strict=True)
    assert sum(one != other for one, other in lines) == 2


@pytest.fixture
def endless_run(monkeypatch):
    """Says when a run of 10¹¹ trials starts, and when it is cancelled."""
    seen = SimpleNamespace(started=threading.Event(), cancelled=threading.Event())

    def watched(study, **options):
        if study.keys[0].trials == 10**11:
            seen.started.set()
        try:
            return run(study, **options)
        except CancelledError:
            seen.cancelled.set()
            raise

    monkeypatch.setattr(answering, "run", watched)
    return seen


def test_a_newer_move_stops_older_work(client, endless_run):
    older = client.begin({"trials": 10**11})
    next(older)
    assert endless_run.started.wait(60)
    assert all_of(client.move(FEW), "answer")[-1]["rough"] == ""
    assert endless_run.cancelled.wait(30)
    assert list(older)[-1] == {"cancelled": True}


def test_bad_input_names_its_control_and_gives_no_answer(client):
    messages = client.move({"values.mean": "lots", "constraint.rank": 0})
    assert messages[0]["refused"] == {"values.mean": "give a number such as 3 or 0.5, not 'lots'."}
    assert messages[1:] == [
        {"error": "constraint: rank must be at least 1, not 0.", "control": "constraint.rank"}
    ]


def test_a_fault_in_the_curves_leaves_the_answer_to_sharpen(client):
    lists = {"constraint.kind": "positions", "constraint.bidders": 2}
    client.move(FEW | lists | {"@along": "@none", "constraint.quality": "[1, 0.5]"})
    messages = client.move({"@along": "constraint.bidders", "seed": 5})
    assert all_of(messages, "control") == ["@along"]
    assert all_of(messages, "answer")[-1]["rough"] == ""


@pytest.mark.parametrize(
    ("file", "moves"),
    [
        (None, {"@add": "", "@baseline": "@1", "mechanisms.1.reserve": 2.25, "seed": 3}),
        (None, {"mechanisms.0.policy": "all-pay", "constraint.bidders": 2, "constraint.rank": 1}),
        (bids_file, {"resamples": 7, "values.fit": "lognorm"}),
        (log_file, {"@add": "", "log.warmup": 5}),
    ],
    ids=["moved", "equilibrium", "bids", "log"],
)
def test_the_downloaded_study_gives_the_same_table(explorer, client, auctions, file, moves):
    if file is not None:
        Path("my [data].csv").write_bytes(file())
        assert client.drop("my [data].csv", file())["status"] == 200
    shown = all_of(client.move(moves | FEW | {"@along": "@none"}), "answer")[-1]
    Path("study.toml").write_bytes(client.send("/study.toml").read())
    auctions("run", "study.toml", "--out", "out")
    report = Path("out/report.html").read_text("utf-8")
    assert ranking_in(shown["details"]) == ranking_in(report)
    session = explorer.session
    ours = session._runs.of(session._question(client.draft).study).table
    pd.testing.assert_frame_equal(ours, run("study.toml").table, check_exact=True)
    downloaded = client.send("/report.html").read().decode()
    assert ranking_in(downloaded) == ranking_in(report)
    assert str(session.store) not in downloaded + Path("study.toml").read_text("utf-8")


def test_a_download_can_cover_the_curves(client):
    client.move(FEW | {"@add": ""})
    study = tomllib.loads(client.send("/study.toml", swept="true").read().decode())
    assert study["sweep"] == {"mechanisms.1.reserve": [step * 4 / 10 for step in range(21)]}
    assert "sweep" not in tomllib.loads(client.send("/study.toml").read().decode())


def test_the_command_line_s_study_may_name_code_and_files_and_its_download_runs_elsewhere(folder):
    (folder / "home").mkdir()
    Path("home/a.csv").write_bytes(bids_file())
    Path("home/mine.py").write_text("def bid(bidder, value, price, cut):\n    return value * cut\n")
    Path("home/mine.toml").write_text(
        'trials = 500\nresamples = 3\nconstraint = {kind = "single-item", bidders = 3}\n'
        'values = {file = ["a.csv"], column = "bid"}\n[[mechanisms]]\npolicy = "second-price"\n'
        'bidding = {python = "mine.py:bid", params = {cut = 0.5}}\n'
    )
    with serving("home/mine.toml") as explorer:
        client = Client(explorer.address)
        moves = {"mechanisms.0.bidding.params.cut": 0.25, "@along": "@none"}
        shown = all_of(client.move(moves), "answer")[-1]
        Path("study.toml").write_bytes(client.send("/study.toml").read())
    revenues = run("study.toml").table.revenue
    assert revenues[0] == pytest.approx(revenues[1] / 4)
    stated = ranking_in(shown["details"])[0]["Revenue"].split()[0]
    assert float(stated) == pytest.approx(revenues[0], abs=0.06)


def test_a_rough_answer_from_a_file_admits_that_it_is_not_resampled(client):
    client.drop("bids.csv", bids_file())
    rough, sharp = all_of(client.move({"trials": 2000, "@along": "@none"}), "answer")
    assert (rough["rough"], sharp["rough"]) == ("intervals leave out the data’s own noise", "")
    assert "resamples = 0" in rough["details"]
    assert "resamples = 0" not in sharp["details"]
    assert "estimating values from 80 observations" in sharp["scope"]


def test_a_dropped_log_has_guessed_keys_and_can_be_used_as_values_or_put_away(client):
    def values(moves):
        form = client.move(moves | {"trials": 200})[0]["form"]
        return {each["id"]: each["value"] for group in form for each in group["controls"]}

    client.move({"constraint.rank": 2, "trials": 200})
    client.drop("log.csv", log_file())
    shown = values({})
    guessed = [shown[f"log.{key}"] for key in ("auction", "bid", "sold_by")]
    assert guessed == ["lot", "bid", "second-price"]
    shown = values({"@use": "a sample of values", "resamples": 0})
    assert (shown["values.column"], shown["constraint.rank"]) == ("bid", "2")
    assert values({"@forget": ""})["values.distribution"] == "exponential"


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("../up.csv", b"bid\n1\n", "not a plain name"),
        ("sub\\up.csv", b"bid\n1\n", "not a plain name"),
        ("..", b"bid\n1\n", "not a plain name"),
        ("x" * 300, b"bid\n1\n", "too long"),
        ("words.csv", b"a,b\nx,y\nz,w\n", "words.csv: "),
        ("empty.csv", b"", "empty.csv: "),
        ("large.csv", b"1\n" * 501, "at most"),
    ],
    ids=lambda value: str(value)[:12],
)
def test_a_file_that_cannot_be_used_is_refused_and_not_kept(
    explorer, client, monkeypatch, name, content, message
):
    monkeypatch.setattr(dropped, "MOST_BYTES", 1000)
    before = set(explorer.session.store.rglob("*"))
    reply = client.drop(name, content)
    assert reply["status"] == (413 if name == "large.csv" else 400)
    assert message in reply["error"]
    assert str(explorer.session.store) not in reply["error"]
    assert set(explorer.session.store.rglob("*")) == before


def test_an_auction_is_the_trace_of_its_trial_as_far_as_the_step(client):
    client.move(FEW | {"arrivals.order": "random"})
    study = tomllib.loads(client.send("/study.toml").read().decode())
    traced = trace(study, draw={"trial": 4}).query("mechanism == 'kth-sample + lazy'")
    for step in (0, 3, 10):
        shown, come = json.load(client.send("/auction", trial=4, step=step)), traced.head(step)
        assert [int(line.split()[1].strip(",")) for line in shown["told"]] == list(come.bidder)
        assert f"{step} of 10 bidders, {come.won.sum()} served" in shown["said"]
        assert re.findall(r"Bidder \d+, with", unescape(shown["html"])) == [
            f"Bidder {bidder}, with" for bidder in come.bidder
        ]


@pytest.mark.parametrize("path", PATHS)
def test_every_path_wants_the_token_and_our_own_host(client, path):
    body = b"{}" if path in ("/move", "/drop") else None
    for token in ("", "wrong", client.token[:-1], "é"):
        assert client.send(path, body, token=token).status == 403
    for host in ("other.invalid", f"other.invalid:{client.port}", "127.0.0.1", "localhost:1"):
        assert client.send(path, body, {"Host": host}).status == 400


def test_it_listens_on_the_loopback_with_a_token_of_its_own(explorer, client):
    assert explorer._socket.getsockname()[0] == "127.0.0.1"
    page = client.send("/", headers={"Host": f"localhost:{client.port}"})
    assert page.status == 200
    assert page.headers["Content-Security-Policy"].startswith("default-src 'none'")
    with serving() as other:
        assert len({client.token, Client(other.address).token}) == 2


@pytest.mark.parametrize("body", [b"{", b"\xff", b"[]", b'{"moves": [[1]]}', b'{"table": {}}'])
def test_a_request_that_the_page_would_never_make_gets_a_message(client, body):
    response = client.send("/move", body)
    assert response.status == 400
    assert json.load(response)["error"]


def test_a_port_in_use_and_a_bad_study_get_a_message(client, auctions):
    assert "Give another --port" in auctions("explore", "--port", client.port, status=2)
    Path("bad.toml").write_text("trails = 5")
    assert "Did you mean 'trials'" in auctions("explore", "bad.toml", "--no-browser", status=2)


@pytest.mark.parametrize("flags", [[], ["--no-browser"]])
def test_the_command_opens_the_browser_unless_told_not_to(auctions, monkeypatch, flags):
    addresses, seen = [], threading.Event()

    def serve(explorer):
        seen.wait(0.3 if flags else 30)
        explorer._cleanup.close()

    monkeypatch.setattr("webbrowser.open", lambda address: (addresses.append(address), seen.set()))
    monkeypatch.setattr(Explorer, "serve", serve)
    printed = re.findall(r"http://\S+", auctions("explore", *flags))
    assert len(printed) == 1
    assert addresses == ([] if flags else printed)


@pytest.mark.skipif(os.name == "nt", reason="it sends SIGINT")
def test_an_interrupt_ends_the_command_at_once_and_removes_dropped_files(folder):
    code = (
        "import signal; signal.signal(signal.SIGINT, signal.default_int_handler);"
        "from experiments.cli import main; main()"
    )
    with subprocess.Popen(
        [sys.executable, "-c", code, "explore", "--port", "0", "--no-browser"],
        env=os.environ | {"PYTHONPATH": str(ROOT), "TMPDIR": str(folder)},
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
    ) as process:
        try:
            client = Client(process.stdout.readline().split()[-1])
            client.drop("bids.csv", bids_file())
            assert list(folder.rglob("bids.csv"))
            endless = client.begin({"trials": 10**11})
            next(message for message in endless if "curves" in message)
            process.send_signal(signal.SIGINT)
            assert process.wait(30) == 0
        finally:
            process.kill()
        assert "Traceback" not in process.stderr.read()
    assert not list(folder.rglob("bids.csv"))


def test_help_imports_no_server():
    code = "import sys, experiments.cli; print({'starlette', 'uvicorn'} & set(sys.modules))"
    done = subprocess.run([sys.executable, "-c", code], cwd=ROOT, capture_output=True, text=True)
    assert done.stdout.strip() == "set()"


def test_the_wheel_ships_the_page(folder):
    from hatchling.builders.wheel import WheelBuilder

    [wheel] = WheelBuilder(str(ROOT)).build(directory=str(folder), versions=["standard"])
    pages = [*ROOT.glob("experiments/explorer/page/*"), *ROOT.glob("experiments/*/templates/*")]
    assert len(pages) > 10
    assert {page.relative_to(ROOT).as_posix() for page in pages} <= set(
        zipfile.ZipFile(wheel).namelist()
    )


def test_learners_ask_for_rounds_and_then_run_with_curves_by_round(client):
    two = {"constraint.kind": "single-item", "constraint.bidders": 2, "trials": 50_000}
    learning = {"mechanisms.0.policy": "first-price", "@mechanisms.0.bidding": "hedge"}
    assert "Give Rounds" in client.move(two | learning)[-1]["error"]
    messages = client.move({"market.rounds": 100})
    assert [each["rough"] for each in all_of(messages, "answer")] == ["8 of 256 trials", ""]
    assert "round" in all_of(messages, "curves")[-1]["html"]
    assert json.load(client.send("/auction", trial=3))["said"].startswith("Round 50 of run 3: ")
    without = client.move({"@mechanisms.0.bidding": "", "market.rounds": "", "trials": 100})
    assert all_of(without, "answer")[-1]["scope"].startswith("100 trials")


def test_a_report_that_nobody_waits_for_is_given_up(explorer, client, endless_run):
    draft = explorer.session._keep(moved(opened(None), "trials", str(10**11)))
    connection = http.client.HTTPConnection("127.0.0.1", client.port)
    connection.request("GET", f"/report.html?token={client.token}&draft={draft}")
    assert endless_run.started.wait(60)
    connection.close()
    assert endless_run.cancelled.wait(30)


def test_an_auction_keeps_its_axes_as_bidders_arrive(client):
    client.move(FEW | {"arrivals.order": "increasing"})
    pages = [json.load(client.send("/auction", step=step))["html"] for step in (0, 1, 10)]
    first, second, last = (set(re.findall("<text.*", html)) for html in pages)
    assert first < second < last


def test_an_edited_input_is_not_answered_from_memory(folder):
    Path("mine.toml").write_text(
        'trials = 10\nresamples = 0\nconstraint = {kind = "single-item", bidders = 2}\n'
        'values = {file = "a.csv"}\nmechanisms = []\n'
    )
    Path("a.csv").write_text("bid\n5\n5\n")
    with serving("mine.toml") as explorer:
        client = Client(explorer.address)
        for bid in (5, 7):
            Path("a.csv").write_text(f"bid\n{bid}\n{bid}\n")
            shown = all_of(client.move({"@along": "@none"}), "answer")[-1]
            assert float(ranking_in(shown["details"])[0]["Revenue"].split()[0]) == bid


def test_only_the_last_five_dropped_files_are_kept(explorer, client):
    for number in range(7):
        assert client.drop(f"{number}.csv", bids_file())["status"] == 200
    kept = sorted(path.name for path in explorer.session.store.glob("*/*"))
    assert kept == ["2.csv", "3.csv", "4.csv", "5.csv", "6.csv"]
