"""Where the controls come from, and what moving them does to the study."""

from typing import Annotated, Literal

import numpy as np
import pandas as pd
import pytest
from pydantic import Field

from agents.support.errors import InputError
from auctions import catalogue
from auctions.constraints import CONSTRAINTS
from auctions.constraints.uniform import Uniform
from auctions.posted.fixed_price import FixedPrice
from auctions.rules.rule import Setting
from experiments import run
from experiments.explorer.controls import Span
from experiments.explorer.draft import opened
from experiments.explorer.dropped import looked_at
from experiments.explorer.fields import Fields
from experiments.explorer.form import controls_of, form_of
from experiments.explorer.moves import moved, with_file
from experiments.explorer.question import Question
from experiments.files.schema import Model, Real, one_of
from experiments.study.bundled import examples


def after(moves=(), study=None):
    question = Question(opened(study))
    for name, value in dict(moves).items():
        question = Question(moved(question.draft, name, str(value)))
    return question


def controls(moves=(), study=None):
    return controls_of(after(moves, study).form)


def test_it_opens_on_the_paper_s_mechanism_beside_vcg_and_myerson():
    question = after()
    assert [row.name for row in question.point.rows] == ["kth-sample + lazy", "vcg", "myerson"]
    assert question.along.id == "constraint.bidders"


def test_a_new_mechanism_appears_unasked_with_its_keys_and_runs(monkeypatch):
    class Markup(FixedPrice):
        entry = FixedPrice.entry._replace(name="markup", summary="Cost, and some more.")

        def __init__(
            self, setting: Setting, cost: float, times: int = 2, way: Literal["up", "down"] = "up"
        ):
            super().__init__(setting, cost * times if way == "up" else cost / times)

    monkeypatch.setitem(catalogue.RULES, "markup", Markup)
    monkeypatch.setitem(catalogue._CALLED, "markup", Markup)
    monkeypatch.setattr(catalogue, "KEYS", [*catalogue.KEYS, "cost", "times", "way"])
    assert "markup" in controls()["mechanisms.0.policy"].options
    shown = controls({"mechanisms.0.policy": "markup"})
    assert shown["mechanisms.0.policy"].help == "Cost, and some more."
    assert [shown[f"mechanisms.0.{key}"].whole for key in ("cost", "times")] == [False, True]
    assert list(shown["mechanisms.0.way"].options) == ["up", "down"]
    moves = {"mechanisms.0.policy": "markup", "mechanisms.0.cost": 0.5, "mechanisms.0.times": 3}
    row = run(after(moves | {"trials": 500}).study).table.iloc[0]
    assert row.revenue == pytest.approx(1.5 * row.winners)


def test_a_new_constraint_appears_unasked(monkeypatch):
    class Seats(Uniform):
        kind, summary = "seats", "Rows of two."

        def __init__(self, bidders: int, rows: int):
            super().__init__(bidders, 2 * rows)

    monkeypatch.setitem(CONSTRAINTS, "seats", Seats)
    assert after({"constraint.kind": "seats", "constraint.rows": 4}).point.constraint.rank == 8


def test_a_model_s_keys_become_controls_apart_from_those_that_name_code_or_files():
    class Keys(Model):
        share: Annotated[Real, Field(ge=0, le=0.5)] | None = None
        mood: Annotated[str, one_of(("calm", "wild"), "mood")] = "calm"
        loud: bool = False
        file: str | None = None
        python: str | None = None

    share, mood, loud = Fields(opened(None)).of_model("extra", Keys)
    assert (share.span, share.read(""), share.read("0.2")) == (Span(0, 0.5, 0.01), None, 0.2)
    assert (list(mood.options), mood.value) == (["calm", "wild"], "calm")
    assert (loud.value, loud.read("yes")) == ("no", True)


@pytest.mark.parametrize("name", ["constraint.kind", "values.distribution", "arrivals.order"])
def test_each_usual_choice_gives_a_sound_study_with_curves_or_bars(name):
    for choice in controls()[name].options:
        question = after({name: choice})
        assert controls_of(question.form)[name].value == choice
        assert len(question.curves().points) > 1 or question.along is None


def test_each_rule_is_offered_and_those_that_fit_start_sound():
    policy = controls()["mechanisms.0.policy"]
    assert {*policy.options, *policy.others} == {"auto", *catalogue.RULES}
    for name in list(policy.options)[1:]:
        assert after({"mechanisms.0.policy": name}).point.mechanisms[0].rule.name == name
    with pytest.raises(InputError, match="gsp does not fit"):
        after({"mechanisms.0.policy": "gsp"})


def test_a_scipy_name_starts_with_shapes_that_it_allows():
    assert after({"values.distribution": "nbinom"}).draft.table["values"] == {
        "distribution": "nbinom", "n": 3, "p": 0.5,
    }  # fmt: skip


@pytest.mark.parametrize("name", [name for name in examples() if "/" not in name])
def test_every_example_opens_and_no_control_reaches_a_file_or_code(name):
    question = after(study=examples()[name])
    assert len(question.curves().points) > 1 or question.along is None
    for path, control in controls_of(question.form).items():
        assert not {"file", "python"} & set(path.split("."))
        assert control.kind != "list" or "." in path


def test_a_study_opens_at_its_own_numbers_with_its_sweep_as_the_curves():
    question = after(study=examples()["demo"])
    assert question.point.constraint.bidders == 10
    assert [p.constraint.bidders for p in question.curves().points] == [3, 5, 10, 20, 50, 100]


@pytest.mark.parametrize(
    ("name", "typed", "message"),
    [
        ("values.file", "bids.csv", "no control"),
        ("mechanisms.0.python", "mine.py:price", "no control"),
        ("mechanisms", '[{python = "mine.py:price"}]', "no control"),
        ("constraint.kind", "matroid", "not one of the choices"),
        ("@along", "values.file", "not one of the choices"),
        ("arrivals.times", '[{Python = "mine.py:f"}]', "only the study on the command line"),
        ("arrivals.times", '[[{a = {file = "x"}}]]', "only the study on the command line"),
        ("arrivals.times", '[1]\nfile = "x"', "one line"),
        ("arrivals.times", "1, 2", "square brackets"),
        ("constraint.bidders", "2.5", "whole number"),
        ("values.mean", "1,5", "give a number"),
        ("values.mean", "nan", "give a number"),
        ("values.mean", "", "give a number"),
    ],
)
def test_what_a_control_does_not_take_is_refused(name, typed, message):
    with pytest.raises(InputError, match=message):
        moved(after().draft, name, typed)


def test_a_new_rule_or_reserve_leaves_no_keys_of_the_old_one():
    moves = {
        "mechanisms.0.policy": "fixed-price",
        "@mechanisms.0.reserve": "empirical",
        "mechanisms.0.samples": 5,
    }
    draft = moved(after(moves).draft, "mechanisms.0.policy", "second-price")
    draft = moved(draft, "@mechanisms.0.reserve", "lazy")
    assert draft.table["mechanisms"] == [{"policy": "second-price", "reserve": "lazy"}]


def test_the_baseline_and_the_curves_follow_their_mechanism():
    question = after({"@add": "", "@baseline": "@1", "mechanisms.1.reserve": 2.5, "@remove.0": ""})
    assert question.study.table["baseline"] == "second-price + reserve 2.5"
    assert question.along.id == "mechanisms.0.reserve"
    assert question.curves().table["baseline"] == "second-price + reserve"
    assert "baseline" not in Question(moved(question.draft, "@remove.0", "")).study.table


def test_a_slider_keeps_its_reach_while_dragged_and_a_reserve_s_follows_the_values():
    start = controls()["values.mean"].span
    for value in (start.low, start.high):
        assert controls({"values.mean": value})["values.mean"].span == start
    assert controls({"values.mean": 500})["values.mean"].span.high >= 500
    reaches = [
        controls({"@add": "", "values.mean": mean})["mechanisms.1.reserve"].span.high
        for mean in (2, 200)
    ]
    assert reaches == [8, 800]  # 97% of exponential values lie below 3.5 times the mean


def test_curves_skip_the_places_that_are_no_study():
    moves = {"values.distribution": "uniform", "values.low": 3, "@along": "values.high"}
    highs = [point.swept["values.high"] for point in after(moves).curves().points]
    assert highs == [4, 6, 8, 10, 12, 14, 16, 18, 20]


def test_a_bad_draft_still_has_a_form_by_which_to_mend_it():
    draft = moved(after().draft, "constraint.rank", "-1")
    with pytest.raises(InputError, match="rank must be at least 1"):
        Question(draft)
    assert controls_of(form_of(draft))["constraint.rank"].value == "-1"
    assert Question(moved(draft, "constraint.rank", "2")).point.constraint.rank == 2


def test_removing_a_later_mechanism_leaves_the_baseline_and_the_curves_alone():
    draft = after({"@add": "", "@baseline": "@1"}).draft
    for name, typed in (("@add", ""), ("@along", "mechanisms.1.reserve"), ("@remove.2", "")):
        draft = moved(draft, name, typed)
    assert (draft.baseline, draft.along) == (1, "mechanisms.1.reserve")


def test_a_reserve_s_slider_recovers_from_a_slip():
    draft = Question(moved(opened(None), "@add", "")).draft
    reaches = []
    for typed in ("2", "1000", "2"):
        draft = Question(moved(draft, "mechanisms.1.reserve", typed)).draft
        reaches.append(draft.spans["mechanisms.1.reserve"].high)
    assert reaches == [8, 1000, 8]


def test_the_reserve_on_show_for_a_sealed_rule_of_one_s_own_is_the_one_that_it_runs_with():
    question = Question(opened(examples()["rule"]))
    shown = controls_of(question.form)["@mechanisms.0.reserve"]
    assert shown.value == question.point.mechanisms[0].reserve.name == "none"
    assert "learned" not in shown.options


def test_a_guessed_reserve_changes_sides_with_the_winner_and_a_typed_one_stays(tmp_path):
    offers = np.random.default_rng(0).uniform(80, 140, 600)
    frame = pd.DataFrame({"lot": np.arange(600) // 3, "price": offers, "cap": 150})
    frame.to_csv(tmp_path / "log.csv", index=False)
    draft = with_file(opened(None), looked_at(tmp_path / "log.csv"), as_log=True)
    assert draft.table["log"]["reserve"] == 80
    buying = moved(draft, "log.lowest_wins", "yes")
    assert Question(buying).draft.table["log"]["reserve"] == "cap"
    typed = moved(moved(draft, "log.reserve", "145"), "log.lowest_wins", "yes")
    assert typed.table["log"]["reserve"] == 145


def test_curves_still_reach_the_slider_when_their_first_place_is_no_study():
    places = [
        each.swept["constraint.bidders"] for each in after((), examples()["rule"]).curves().points
    ]
    assert places == [4, 6, 12, 18, 24, 30]
