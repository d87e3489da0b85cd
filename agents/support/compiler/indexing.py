"""A shorter translation of `array[i]` and `array[i, j]`, which is most of what a kernel does.

Numba's own goes through the machinery of slices, and leaves LLVM a hundred instructions to clear
away each time. It also tests every index for being negative, to count it from the end. A module
whose computed indices never are can say `NO_NEGATIVE_INDICES = True`, and save its kernels that.
An index that the same function makes from a negative constant, as in `row[-1]`, keeps its meaning.
"""

import operator
from functools import cached_property
from numbers import Integral
from typing import Any

from numba import types
from numba.core import cgutils, ir
from numba.core.compiler_machinery import register_pass
from numba.core.lowering import Lower
from numba.core.typed_passes import NativeLowering
from numba.core.typing import Signature
from numba.np.arrayobj import load_item, store_item

PROMISE = "NO_NEGATIVE_INDICES"
_PASS_ON = ("binop", "inplace_binop", "build_tuple", "phi", "exhaust_iter", "static_getitem")


class _Lower(Lower):  # type: ignore[misc]
    def lower_getitem(
        self, result: types.Type, expression: ir.Expr, array: ir.Var, index: ir.Var, call: Signature
    ) -> object:
        address = self._address(array, index)
        if address is None:
            return super().lower_getitem(result, expression, array, index, call)
        item = load_item(self.context, self.builder, call.args[0], address)
        return self.context.cast(self.builder, item, call.return_type, result)

    def lower_setitem(self, array: ir.Var, index: ir.Var, value: ir.Var, call: Signature) -> None:
        address = self._address(array, index)
        if address is None:
            super().lower_setitem(array, index, value, call)
        else:
            item = self._cast_var(value, call.args[0].dtype)
            store_item(self.context, self.builder, call.args[0], item, address)

    def _address(self, array: ir.Var, index: ir.Var) -> object:
        """Where the item is, or None unless `index` picks one number from an array."""
        kind, index_kind, builder = self.typeof(array.name), self.typeof(index.name), self.builder
        several = isinstance(index_kind, types.BaseTuple)
        kinds = list(index_kind) if several else [index_kind]
        if not (
            type(kind) is types.Array
            and isinstance(kind.dtype, types.Number | types.Boolean)
            and len(kinds) == kind.ndim
            and all(isinstance(each, types.Integer) for each in kinds)
        ):
            return None
        given = self.loadvar(index.name)
        places = cgutils.unpack_tuple(builder, given) if several else [given]
        model, fields = self.context.data_model_manager[kind], self.loadvar(array.name)
        promised = self.func_ir.func_id.func.__globals__.get(PROMISE)
        from_end = not promised or index.name in self._written_negative
        return cgutils.get_item_pointer2(
            self.context,
            builder,
            model.get(builder, fields, "data"),
            cgutils.unpack_tuple(builder, model.get(builder, fields, "shape")),
            cgutils.unpack_tuple(builder, model.get(builder, fields, "strides")),
            kind.layout,
            [
                self.context.cast(builder, *each, types.intp)
                for each in zip(places, kinds, strict=True)
            ],
            wraparound=from_end and any(each.signed for each in kinds),
            boundscheck=self.context.enable_boundscheck,
        )

    @cached_property
    def _written_negative(self) -> set[str]:
        """The variables that have a minus sign, or a negative constant, among their sources."""
        blocks = self.func_ir.blocks.values()
        assignments = [each for block in blocks for each in block.find_insts(ir.Assign)]
        found: set[str] = set()
        while True:
            names = {each.target.name for each in assignments if _is_negative(each.value, found)}
            if names == found:
                return found
            found = names


def _is_negative(value: Any, known: set[str]) -> bool:
    if isinstance(value, ir.Const | ir.Global | ir.FreeVar):
        parts = value.value if isinstance(value.value, tuple) else [value.value]
        return any(isinstance(part, Integral) and int(part) < 0 for part in parts)
    if isinstance(value, ir.Var):
        return value.name in known
    if not isinstance(value, ir.Expr):
        return False
    if value.op == "unary":
        return value.fn in (operator.neg, operator.invert)
    return value.op in _PASS_ON and any(each.name in known for each in value.list_vars())


@register_pass(mutates_CFG=True, analysis_only=False)
class DirectIndexing(NativeLowering):  # type: ignore[misc]
    _name = "lowering_with_direct_indexing"
    lowering_class = _Lower
