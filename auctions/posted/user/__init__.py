"""Policies that the user wrote. What they return is checked."""

from agents.support.user_code import UserCode, is_class, unbound
from auctions.posted.base import Policy
from auctions.posted.user.classes import ClassPolicy
from auctions.posted.user.functions import FunctionPolicy
from auctions.posted.user.vectorized import VectorizedPolicy, is_vectorized
from auctions.rules.rule import Setting


def user_policy(setting: Setting, code: UserCode) -> Policy:
    if is_class(code):
        return ClassPolicy(setting, code)
    return (VectorizedPolicy if is_vectorized(unbound(code)) else FunctionPolicy)(setting, code)
