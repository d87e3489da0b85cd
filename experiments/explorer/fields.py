"""The control that suits one key of a draft, by what the key takes and what it holds."""

import math
from collections.abc import Container, Iterable, Iterator

from agents.distributions.spellings import POSITIVE
from agents.support.parameters import is_number
from experiments.explorer.annotations import Takes, takes
from experiments.explorer.controls import OUT_OF_REACH, Control, Span
from experiments.explorer.draft import Draft
from experiments.files.schema import Model
from experiments.files.tables.keys import TableKeys
from experiments.study.paths import keys_in, numbers_in, value_at
from experiments.study.ranges import takes_whole_numbers
from experiments.study.writing import inline

_LONGEST_LIST, _STRETCHED = 2000, 4
_LABELS = {
    "rank": "Units for sale (rank)",
    "sd": "Standard deviation",
    "loc": "Shift",
    "constraint.graph.n": "Size (n)",
    "arrivals.rate": "Arrivals per unit of time",
    "sees_reserves": "The order sees the reserves",
    "objective": "Objective",
    "arrivals.objective": "What the worst order harms",
    "eager": "Failing the reserve frees the unit",
    "shading": "Share of value that is bid",
    "log.reserve": "Reserve in force",
    "log.auction": "Auction column",
    "log.bid": "Bid column",
    "values.column": "Bid column",
}
_SPANS = {
    "trials": Span(1000, 1_000_000, 1000),
    "runs": Span(8, 1000, 8),
    "precision": Span(0.001, 0.05, 0.001),
    "seed": Span(0, 100, 1),
    "bidders": Span(1, 30, 1),
    "rounds": Span(100, 50_000, 100),
    "p": Span(0.01, 1, 0.01),
    "shading": Span(0, 1, 0.01),
}


def holds_money(path: str) -> bool:
    """Whether it is money, and so on the scale of the bids."""
    return path.startswith("mechanisms") and path.endswith((".reserve", ".price"))


class Fields:
    """No key gets two controls: the first that is asked for is the one."""

    def __init__(self, draft: Draft) -> None:
        self.draft = draft
        self._made: set[str] = set()

    def of_model(self, path: str, model: type[Model], shown: Container[str] = ()) -> list[Control]:
        """With a dropped file, the keys that name a column offer its columns."""
        controls = []
        dropped = self.draft.dropped if path in ("log", "values") else None
        for key, field in model.model_fields.items():
            taken, required = takes(field), field.is_required()
            names_a_column = (
                str in taken.types
                and bool({int, float} & taken.types)
                and key not in TableKeys.model_fields
            )
            if names_a_column and dropped and int in taken.types:
                taken = Takes(options=tuple(dropped.columns))
            usual = None if required else field.default
            for control in self.of_key(
                f"{path}.{key}", taken, usual, optional=not required, shown=key in shown
            ):
                if names_a_column and dropped and control.kind == "text":
                    control.options = {name: name for name in dropped.columns}
                controls.append(control)
        return controls

    def of_key(
        self,
        path: str,
        taken: Takes,
        usual: object = None,
        *,
        optional: bool = True,
        shown: bool = False,
    ) -> Iterator[Control]:
        """`usual` is its default. An optional key is tucked away, unless the study gave it."""
        if path in self._made or path.rpartition(".")[2] in OUT_OF_REACH:
            return
        if (control := self._suited(path, taken, usual, optional=optional)) is not None:
            self._made.add(path)
            given = value_at(self.draft.given, path) is not None and path != "title"
            control.tucked_away = optional and not (shown or given)
            yield control

    def _suited(self, path: str, taken: Takes, usual: object, *, optional: bool) -> Control | None:
        value, label = value_at(self.draft.table, path), _label(path)
        if object in taken.types or isinstance(value, dict):
            return None  # it may hold anything, a path included
        if isinstance(value, list) or (value is None and taken.types - {type(None)} == {list}):
            text = inline(value) if value else ""
            if len(text) > _LONGEST_LIST or OUT_OF_REACH & set(keys_in(value)):
                return None
            return Control(path, "list", label, text, unset="none")
        if taken.options:
            unset = "none" if optional and usual is None else ""
            return self.choice(path, taken.options, usual=usual, unset=unset)
        if bool in taken.types:
            options = {"yes": "yes", "no": "no"}
            flag = usual if value is None else value
            if usual is None:
                options = {"": "as usual", **options}
            said = "" if flag is None else "yes" if flag else "no"
            return Control(path, "flag", label, said, options=options)
        numeric = bool({int, float} & taken.types)
        if str in taken.types:
            text = "" if value is None else str(value)
            return Control(path, "text", label, text, unset="none", takes_numbers=numeric)
        if not numeric:
            return None
        control = self.number(path, taken, usual)
        if optional:
            control.unset = "none" if usual is None else str(usual)
        return control

    def choice(
        self,
        path: str,
        names: Iterable[str],
        label: str = "",
        summary: str = "",
        usual: object = None,
        unset: str = "",
    ) -> Control:
        """Whatever the study itself gave stays among the choices."""
        self._made.add(path)
        given = value_at(self.draft.table, path)
        value = str(usual or "") if given is None else str(given)
        options = {"": unset} if unset else {}
        options |= {name: name for name in (*names, value) if name}
        return Control(path, "choice", label or _label(path), value, summary, options)

    def number(self, path: str, taken: Takes, usual: object = None, label: str = "") -> Control:
        self._made.add(path)
        given = value_at(self.draft.table, path)
        value = usual if given is None else given
        whole = float not in taken.types
        span = self._span(path, taken, value if is_number(value) else 0, whole=whole)
        text = "" if value is None else str(value)
        return Control(path, "number", label or _label(path), text, span=span, whole=whole)

    def other_numbers(self, path: str) -> Iterator[Control]:
        """A slider for each number under `path` that has no control yet."""
        for each in numbers_in(value_at(self.draft.table, path), path):
            if each not in self._made and ".members." not in each:
                yield self.number(each, takes(int if takes_whole_numbers(each) else float))

    def _span(self, path: str, taken: Takes, value: float, *, whole: bool) -> Span:
        key = path.rpartition(".")[2]
        if path == "trials" and "market" in self.draft.table:
            key = "runs"
        scale = Span.up_to(self.draft.high_bid, whole=False).high if holds_money(path) else 0
        span = self.draft.spans.get(path)
        if span is not None and 0 < value <= scale <= span.high / _STRETCHED:
            span = None  # a slip of the keyboard must not stretch it for good
        if span is None or not min(span.low, 0) <= value <= span.high:
            span = _first_span(key, taken, scale or 3 * abs(value), whole=whole)
            if swept := self.draft.swept.get(path):
                span = span._replace(low=min(span.low, swept[0]), high=max(span.high, swept[-1]))
            if value > span.high:
                span = span._replace(high=Span.up_to(value, whole=whole).high)
            if value < span.low and value != 0 and (value > 0 or not whole):
                span = span._replace(low=value if value > 0 else -max(span.high, -value))
        return span


def _first_span(key: str, taken: Takes, reach: float, *, whole: bool) -> Span:
    if key in _SPANS:
        return _SPANS[key]
    span = Span.up_to(max(min(reach, 1e100), 10 if whole else 1e-100) if reach else 10, whole=whole)
    if taken.most <= 1:
        span = Span(0, taken.most, 0.01)
    if taken.above or key in (*POSITIVE, "mean") or (whole and taken.least is None):
        span = span._replace(low=span.step)
    low = max(span.low, -math.inf if taken.least is None else taken.least)
    return span._replace(low=low, high=min(span.high, taken.most))


def _label(path: str) -> str:
    """The key in words. An entry of a list is numbered from 1."""
    *tables, key = path.split(".")
    if key.isdecimal():
        return f"{_label('.'.join(tables))} {int(key) + 1}"
    label = _LABELS.get(path) or _LABELS.get(key) or key.replace("_", " ")
    if len(label) > 1:
        label = label[0].upper() + label[1:]
    if len(tables) > 2 and tables[-1].isdecimal():
        return f"{label} {int(tables[-1]) + 1}"
    return label
