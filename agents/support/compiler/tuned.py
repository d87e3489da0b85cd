"""Kernels that are linked, indexed and cached in our own way."""

import contextlib
import pkgutil
from collections.abc import Callable
from typing import Any

from agents.support.compiler.cache import KernelCache
from agents.support.compiler.linking import Kernel, KernelCompiler

_OPTIONS = {"nopython": True, "nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}

INTERNALS = {
    "numba.core.base:BaseContext": "cast subtarget",
    "numba.core.caching:FunctionCache": "_index_key flush load_overload save_overload",
    "numba.core.caching:IndexDataCacheFile": "flush load save",
    "numba.core.cgutils": "get_item_pointer2 unpack_tuple",
    "numba.core.codegen:JITCodeLibrary": "_finalize_final_module _optimize_final_module",
    "numba.core.compiler:Compiler": "define_pipelines",
    "numba.core.config": "BOUNDSCHECK OPT",
    "numba.core.cpu:CPUTargetOptions": "_nrt forceinline no_cfunc_wrapper no_cpython_wrapper",
    "numba.core.ir": "Assign Const Expr FreeVar Global Var",
    "numba.core.lowering:Lower": "_cast_var loadvar lower_getitem lower_setitem typeof",
    "numba.core.registry:CPUDispatcher": "_numba_type_ add_overload compile get_call_template",
    "numba.core.typed_passes:NativeLowering": "lowering_class",
    "numba.core.typing:Context": "resolve_function_type resolve_setitem",
}
"""What we call or override only while compiling, when it is too late to fall back."""


def require_internals() -> None:
    for owner, names in INTERNALS.items():
        for name in names.split():
            getattr(pkgutil.resolve_name(owner), name)


def compile_lazily(
    function: Callable[..., Any], *, allocates: bool, inline: bool
) -> Callable[..., Any]:
    options = dict(_OPTIONS)
    if not allocates:
        options["_nrt"] = False
    if inline:
        options["forceinline"] = True
    compiled = Kernel(function, targetoptions=options, pipeline_class=KernelCompiler)
    # It fails if neither the install folder nor the user's cache folder is writable.
    with contextlib.suppress(RuntimeError, OSError):
        compiled._cache = KernelCache(function, options)
    return compiled
