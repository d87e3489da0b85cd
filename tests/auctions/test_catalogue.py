"""A new rule needs one file, and earns nothing by inheritance."""

import subprocess
import sys
from pathlib import Path

import pytest

from agents.support.registry import by_name
from auctions import SingleItem
from auctions.catalogue import RULES
from auctions.posted.max_sample import MaxSample
from auctions.rules.rule import Setting


def test_a_derived_rule_inherits_no_proof_and_no_entry():
    class Nameless(MaxSample):
        pass

    class Cheaper(MaxSample):
        entry = MaxSample.entry._replace(name="cheaper", default_for=())

    assert MaxSample(Setting(SingleItem(2))).proofs()
    assert not Cheaper(Setting(SingleItem(2))).proofs()
    with pytest.raises(TypeError, match="needs an `entry` of its own"):
        Nameless(Setting(SingleItem(2)))


def test_a_repeated_name_is_an_error():
    class Twin(MaxSample):
        entry = MaxSample.entry

    with pytest.raises(TypeError, match="both claim the name 'max-sample'"):
        by_name([*RULES.values(), Twin], lambda rule: [rule.entry.name])


NEW_RULE = """
from auctions.rules import scopes
from auctions.rules.knowledge import NOTHING
from auctions.rules.rule import Entry
from auctions.sealed.base import SealedRule

class Discounted(SealedRule):
    entry = Entry("discounted", "", scopes.ANY, NOTHING, truthful=False, source="")

    def __init__(self, setting, divisor: int):
        super().__init__(setting)
        self.divisor = divisor

    def sell(self, evidence, bids, ties):
        won = self.constraint.externalities(bids, ties)
        return won._replace(payments=won.payments / self.divisor)
"""
USE_IT = """
import auctions.sealed
auctions.sealed.__path__.append(".")
from experiments import run
sweep = {"mechanisms.divisor": {"from": 1, "to": 4, "count": 3}}
keys = {"mechanisms": [{"policy": "discounted"}], "baseline": "vcg", "trials": 50}
table = run(constraint=auctions.SingleItem(2), values="uniform", sweep=sweep, **keys).table
print([round(1 / (1 + lift), 9) for lift in table.revenue_lift[table.mechanism == "discounted"]])
"""


def test_one_file_adds_a_rule_whose_parameter_can_be_swept(folder):
    Path("discounted.py").write_text(NEW_RULE)
    done = subprocess.run([sys.executable, "-c", USE_IT], capture_output=True, text=True)
    assert done.stdout == "[1.0, 3.0, 4.0]\n", done.stderr
