"""Errors that tell a user what to change."""

import contextlib
import difflib
import functools
import math
import numbers
import traceback
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import TypeVar, cast

T = TypeVar("T")

_DECORATORS = (functools.__file__, contextlib.__file__)
"""Files whose wrappers may stand between us and the user's function."""


class InputError(ValueError):
    """A study, a file or an argument cannot be used. The message names the cause and the fix.

    It is a `ValueError`, and its message starts with the file and the key, where there are any.
    The `auctions` command prints that message and exits with status 2.

    Examples
    --------
    >>> from experiments import InputError, run
    >>> try:
    ...     run(constraint={"kind": "single-item", "bidders": 2}, values="unifrom")
    ... except InputError as error:
    ...     print("Did you mean 'uniform'?" in str(error))
    True
    """


class UserCodeError(InputError):
    """Your own Python, such as a policy or a sampler, raised or returned something unusable.

    It is an `InputError`, so catching that catches this too. If your code raised, the message
    gives its file, line and function, as in "mine.py, line 2, in price: IndexError: ...". Where
    the code ran in this process, `__cause__` is the original exception, with its traceback.
    """


@contextlib.contextmanager
def located(place: str) -> Iterator[None]:
    """Prefix any input error raised inside with the file or key that it concerns."""
    try:
        yield
    except InputError as error:
        if place:
            error.args = (f"{place}: {error}",)
        raise


def fold(name: str) -> str:
    """The form in which names are compared: case, padding and word separators do not count."""
    return "-".join(name.casefold().replace("_", " ").replace("-", " ").split())


def match_name(name: object, options: Iterable[str], what: str) -> str:
    """The option that `name` spells, or an error that suggests the nearest."""
    listed = list(options)
    if isinstance(name, str) and name in listed:
        return name
    folded = {fold(option): option for option in listed}
    if isinstance(name, str) and fold(name) in folded:
        return folded[fold(name)]
    message = f"unknown {what} {name!r}."
    if nearest := difflib.get_close_matches(fold(str(name)), folded, n=1):
        message += f" Did you mean {folded[nearest[0]]!r}?"
    if 0 < len(listed) <= 20:
        message += f" Choose from: {', '.join(listed)}."
    raise InputError(message)


def missing_extra(needs: str, extra: str) -> InputError:
    return InputError(f'{needs}. In the project\'s folder, run: pip install ".[{extra}]"')


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def name_of(code: object) -> str:
    """What the user calls a function or class."""
    return str(getattr(code, "__name__", type(code).__name__))


def call_user(function: Callable[..., T], /, *args: object, **keywords: object) -> T:
    """Call the user's code, and point to their line if it raises."""
    try:
        result = function(*args, **keywords)
        # A generator's code runs only when it is read.
        return cast(T, list(result)) if isinstance(result, Iterator) else result
    except UserCodeError:
        raise
    except (Exception, SystemExit) as error:
        raise blame(error, name_of(function)) from error


def blame(error: BaseException, name: str) -> UserCodeError:
    """Describe `error` at the deepest line of the file that the catching frame called into."""
    frames = traceback.extract_tb(error.__traceback__)[1:]
    while frames and frames[0].filename in _DECORATORS:
        del frames[0]
    place = name
    if frames:
        frame = [frame for frame in frames if frame.filename == frames[0].filename][-1]
        place = f"{Path(frame.filename).name}, line {frame.lineno}, in {frame.name}"
    return UserCodeError(f"{place}: {type(error).__name__}: {error}")


def checked_amount(amount: object, source: str) -> float:
    """A price or bid that the user's code returned: a number of at least 0, perhaps infinite."""
    if isinstance(amount, numbers.Real) and not isinstance(amount, bool):
        number = float(amount)
        if not math.isnan(number) and number >= 0:
            return number
    raise UserCodeError(f"{source} returned {amount!r}; it must return a number of at least 0.")
