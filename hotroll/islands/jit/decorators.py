"""How kernels are compiled: without reference counts, so they allocate nothing, and without the GIL."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import types
from numba.extending import overload

from hotroll.islands.cache import kernel_folder
from hotroll.islands.jit.linking import ForLinking
from hotroll.islands.seals import seal_cache

F = TypeVar("F", bound=Callable[..., Any])

_COMMON: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def _internal(function: F, forceinline: bool) -> F:
    """Compile for 64-bit integers only: numba would compile again for each literal and width it is called with."""
    options: dict[str, Any] = {**_COMMON, "no_cpython_wrapper": True, "forceinline": forceinline}
    dispatcher: Any = numba.njit(pipeline_class=ForLinking, **options)(function)
    resolve = dispatcher.get_call_template

    def resolve_widened(arguments: Any, keywords: Any) -> Any:
        widened = (types.int64 if isinstance(each, types.Integer) else types.unliteral(each) for each in arguments)
        return resolve(tuple(widened), keywords)

    dispatcher.get_call_template = resolve_widened
    return cast(F, dispatcher)


def kernel(function: F) -> F:
    """For a function that only other kernels call."""
    return _internal(function, forceinline=False)


def inlined(function: F) -> F:
    """For a small kernel on the hot path."""
    return _internal(function, forceinline=True)


def has_plant(work: Any) -> bool:
    """By numba's type of a named tuple."""
    return "plant" in work.fields and not isinstance(work[work.fields.index("plant")], types.NoneType)


def for_plant(function: F) -> F:
    """For a kernel whose first argument has a `plant`. Where that is None it returns 0, and is never compiled.

    It is inlined unless it is marked as a `kernel` too.
    """
    compiled = function if hasattr(function, "py_func") else inlined(function)

    def stand_in(*arguments: Any) -> Any:
        raise NotImplementedError("only kernels can call this")

    def absent(*arguments: Any) -> int:
        return 0

    def present(*arguments: Any) -> Any:
        return compiled(*arguments)

    def choose(*arguments: Any) -> Any:
        return present if has_plant(arguments[0]) else absent

    options: Any = {**_COMMON, "no_cpython_wrapper": True, "forceinline": True, "pipeline_class": ForLinking}
    overload(stand_in, jit_options=options)(choose)
    return cast(F, stand_in)


def entry(function: F) -> F:
    """For a kernel that Python calls; its machine code, callees included, is cached on disk."""
    config: Any = numba.config
    usual = config.CACHE_DIR
    config.CACHE_DIR = str(kernel_folder())  # read once, on decorating
    try:
        dispatcher = numba.njit(cache=True, nogil=True, **_COMMON)(function)
    finally:
        config.CACHE_DIR = usual
    seal_cache(dispatcher)
    return cast(F, dispatcher)
