"""All that one explorer holds: its drafts, its dropped files, and the work in hand."""

import contextlib
import itertools
import re
import shutil
import tempfile
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from agents.support.errors import InputError
from experiments.explorer import views
from experiments.explorer.answering import Message, Runs, answers
from experiments.explorer.draft import Draft
from experiments.explorer.dropped import looked_at
from experiments.explorer.form import Group, form_of
from experiments.explorer.moves import moved, with_file
from experiments.explorer.question import Question
from experiments.reporting.wording import printable
from experiments.running.progress import WATCHER

_MOST_DRAFTS, _MOST_QUESTIONS, _MOST_FILES = 5000, 4, 5
_MOST_AT_ONCE = 3


class CancelledError(Exception):
    """A newer move has made this work needless, or nobody waits for it."""


@contextlib.contextmanager
def until(cancelled: threading.Event) -> Iterator[Callable[[], None]]:
    """Runs in this thread stop at their next step once it is set. Yields that check."""

    def check() -> None:
        if cancelled.is_set():
            raise CancelledError

    check()
    watching = WATCHER.set(check)
    try:
        yield check
    finally:
        WATCHER.reset(watching)


class Session:
    """Drafts go by number, and 0 is the one that was opened. Dropped files lie in `store`."""

    def __init__(self, first: Draft, store: Path) -> None:
        self.store = store
        self._first = Question(first).draft
        self._drafts: dict[int, Draft] = {}
        self._questions: dict[int, Question] = {}
        self._numbers = itertools.count(1)
        self._files: deque[Path] = deque()
        self._runs = Runs()
        self._latest = threading.Event()
        self._lock = threading.Lock()
        # Some work cannot stop at once, such as reading a file. It must not hold up the newest.
        self._room = threading.Semaphore(_MOST_AT_ONCE)

    def begin(self) -> threading.Event:
        """Cancel older work. Setting the event that is returned cancels the new."""
        with self._lock:
            self._latest.set()
            self._latest = threading.Event()
            return self._latest

    def respond(
        self, number: int, moves: Sequence[tuple[str, str]], cancelled: threading.Event
    ) -> Iterator[Message]:
        """First the new draft and its form, and then its answers, each better than the last."""
        try:
            with self._room, until(cancelled) as check:
                for message in self._messages(number, moves):
                    check()
                    yield message
        except CancelledError:
            yield {"cancelled": True}

    def _messages(self, number: int, moves: Sequence[tuple[str, str]]) -> Iterator[Message]:
        draft, refused, blamed = self._draft(number), {}, ""
        for name, typed in moves:
            try:
                draft, blamed = moved(draft, name, typed), name
            except InputError as error:
                refused[name] = self.in_words(error)
        try:
            question = Question(draft)
        except InputError as error:
            yield {"draft": self._keep(draft), "form": _plain(form_of(draft)), "refused": refused}
            yield {"error": self.in_words(error), "control": blamed}
            return
        number = self._keep(question.draft)
        yield {"draft": number, "form": _plain(question.form), "refused": refused}
        try:
            for message in answers(question, self._runs):
                if "answer" in message:
                    self._remember(number, question)
                if "error" in message:
                    message["error"] = self.in_words(message["error"])
                yield message
        except InputError as error:
            yield {"error": self.in_words(error), "control": blamed}

    def drop(self, number: int, path: Path) -> int:
        """The draft that this file starts."""
        try:
            dropped = looked_at(path)
            draft = with_file(self._draft(number), dropped, as_log=dropped.as_log is not None)
        except InputError:
            shutil.rmtree(path.parent)
            raise
        self._files.append(path)
        if len(self._files) > _MOST_FILES:
            shutil.rmtree(self._files.popleft().parent, ignore_errors=True)
        return self._keep(draft)

    def auction(self, number: int, row: int, trial: int, step: int) -> Message:
        return views.auction(self._question(number).study, row, trial, step)

    def study_file(self, number: int, *, swept: bool) -> str:
        question = self._question(number)
        return question.as_file(question.curves() if swept else question.study)

    def report(self, number: int, *, swept: bool) -> bytes:
        question = self._question(number)
        results = self._runs.of(question.curves() if swept else question.study)
        with tempfile.TemporaryDirectory(dir=self.store) as folder:
            return results.save(folder).read_bytes()

    def in_words(self, error: Exception | str) -> str:
        """As the page says things: its mechanisms count from 1, and dropped files have no path."""
        text = re.sub(rf"{re.escape(str(self.store))}[/\\]\w+[/\\]", "", str(error))
        text = re.sub(r"mechanisms\[(\d+)\]", lambda at: f"mechanism {int(at[1]) + 1}", text)
        text = text.replace("Add a [market], with `rounds`", "Give Rounds, under Repeated rounds")
        return printable(text)

    def _draft(self, number: int) -> Draft:
        if number == 0:
            return self._first
        with contextlib.suppress(KeyError):
            return self._drafts[number]
        raise InputError("the explorer no longer has this study. Choose Start over.")

    def _keep(self, draft: Draft) -> int:
        with self._lock:
            number = next(self._numbers)
            self._drafts[number] = draft
            self._drafts.pop(number - _MOST_DRAFTS, None)
        return number

    def _question(self, number: int) -> Question:
        question = self._questions.get(number) or Question(self._draft(number))
        self._remember(number, question)
        return question

    def _remember(self, number: int, question: Question) -> None:
        with self._lock:
            self._questions[number] = question
            if len(self._questions) > _MOST_QUESTIONS:
                del self._questions[next(iter(self._questions))]


def _plain(form: list[Group]) -> list[Message]:
    """Options go as pairs, since JavaScript would reorder names that look like numbers."""
    groups = []
    for group in form:
        controls = [
            vars(each) | {"options": [*each.options.items()], "others": [*each.others.items()]}
            for each in group.controls
        ]
        groups.append(group._asdict() | {"controls": controls})
    return groups
