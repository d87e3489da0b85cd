"""Posted-price policies. Every policy in this folder registers itself."""

from agents.support.errors import InputError, match_name
from auctions.constraints.base import Constraint
from auctions.posted.base import Policy, Setting
from auctions.registry import discover

POLICIES: dict[str, type[Policy]] = discover(__name__, Policy, "name")


def fitting(constraint: Constraint) -> list[str]:
    return [name for name, policy in POLICIES.items() if policy.fits(constraint)]


def make_policy(name: str, setting: Setting) -> Policy:
    """Prepare the policy of that name, or with "auto" the default for the constraint."""
    constraint = setting.constraint
    name = match_name(name, ["auto", *POLICIES], "policy")
    if name == "auto":
        defaults = (name for name, each in POLICIES.items() if constraint.kind in each.default_for)
        name = next(defaults, "partition")
    policy = POLICIES[name]
    if not policy.fits(constraint):
        raise InputError(
            f"{name} does not fit this {constraint.kind} constraint; it is for: "
            f"{policy.constraints}. These fit: {', '.join(fitting(constraint))}."
        )
    if setting.split is not None and not policy.takes_split:
        takers = " and ".join(name for name, each in POLICIES.items() if each.takes_split)
        raise InputError(f"{name} takes no `split`; {takers} do.")
    return policy(setting)
