"""A shorter translation of `array[i]` and `array[i, j]`, which is most of what a kernel does.

Numba's own goes through the machinery of slices, and leaves LLVM a hundred instructions to clear
away each time. It also tests every index for being negative, to count it from the end. A module
whose computed indices never are can say `NO_NEGATIVE_INDICES = True`, and save its kernels that.
"""

from numba import types
from numba.core import cgutils, ir
from numba.core.compiler_machinery import register_pass
from numba.core.lowering import Lower
from numba.core.typed_passes import NativeLowering
from numba.core.typing import Signature
from numba.np.arrayobj import load_item, store_item

PROMISE = "NO_NEGATIVE_INDICES"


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
        from_end = not self.func_ir.func_id.func.__globals__.get(PROMISE)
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


@register_pass(mutates_CFG=True, analysis_only=False)
class DirectIndexing(NativeLowering):  # type: ignore[misc]
    _name = "lowering_with_direct_indexing"
    lowering_class = _Lower
