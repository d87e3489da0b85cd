"""Compile what a kernel calls only as far as the kernel needs it.

Numba treats every function as one that Python might call: it wraps it, optimises it and generates
machine code. Then it links the function into each caller and does all that again, and once more
for each constant argument. Here a callee stops at LLVM's intermediate code, so the work is done
once, in the kernel that Python calls.
"""

import gc
from collections.abc import Mapping, Sequence
from functools import cache, cached_property

from numba import types
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler, CompileResult
from numba.core.compiler_machinery import PassManager
from numba.core.registry import CPUDispatcher
from numba.core.typed_passes import NativeLowering
from numba.core.typing import Context

from agents.support.compiler.indexing import DirectIndexing


class Kernel(CPUDispatcher):  # type: ignore[misc]
    """A function that Python calls as machine code, and that other kernels link in."""

    @cached_property
    def _numba_type_(self) -> types.Type:
        options = self.targetoptions | {"no_cpython_wrapper": True}
        self._callee = _Callee(self.py_func, targetoptions=options, pipeline_class=_CalleeCompiler)
        return types.Dispatcher(self._callee)

    def compile(self, signature: object) -> object:
        # Compiling makes millions of objects, and sweeping them over and over finds little.
        collecting = gc.isenabled()
        gc.disable()
        try:
            return super().compile(signature)
        finally:
            if collecting:
                gc.enable()


class _Callee(CPUDispatcher):  # type: ignore[misc]
    def get_call_template(
        self, args: Sequence[types.Type], keywords: Mapping[str, types.Type]
    ) -> object:
        return super().get_call_template([types.unliteral(each) for each in args], keywords)

    def add_overload(self, result: CompileResult) -> None:
        self.overloads[tuple(result.signature.args)] = result


class _RememberingTypes:
    """Numba's typing context, which would search all its overloads at every `+` and `[]`."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._operator = cache(lambda call, args: context.resolve_function_type(call, args, {}))
        self.resolve_setitem = cache(context.resolve_setitem)

    def __getattr__(self, name: str) -> object:
        return getattr(self._context, name)

    def resolve_function_type(
        self, call: object, args: Sequence[types.Type], keywords: Mapping[str, types.Type]
    ) -> object:
        function = getattr(call, "typing_key", call)
        if getattr(function, "__module__", None) == "_operator" and not keywords:
            return self._operator(call, tuple(args))
        return self._context.resolve_function_type(call, args, keywords)


_remembering = cache(_RememberingTypes)


class KernelCompiler(Compiler):  # type: ignore[misc]
    def define_pipelines(self) -> list[PassManager]:
        self.state.typingctx = _remembering(self.state.typingctx)
        (pipeline,) = super().define_pipelines()
        pipeline.passes = [
            (DirectIndexing if each is NativeLowering else each, name)
            for each, name in pipeline.passes
        ]
        pipeline.finalize()
        return [pipeline]


class _CalleeCompiler(KernelCompiler):
    def define_pipelines(self) -> list[PassManager]:
        context = self.state.targetctx
        self.state.library = _Intermediate(context.codegen(), self.state.func_id.func_qualname)
        # An entry point only has to tell this version of the function from the others.
        self.state.targetctx = context.subtarget(get_executable=lambda *_: object())
        return super().define_pipelines()


class _Intermediate(JITCodeLibrary):  # type: ignore[misc]
    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True
