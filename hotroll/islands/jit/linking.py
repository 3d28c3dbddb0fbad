"""Compiles a kernel that only kernels call no further than linking needs.

numba would optimise each one and make machine code of it, and then do both again inside each of its callers.
"""

from types import SimpleNamespace
from typing import Any

from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler


class _Unbuilt(JITCodeLibrary):
    def _optimize_final_module(self) -> None:
        """Left to the kernel that Python calls."""

    def _finalize_final_module(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        return 0

    @property
    def codegen(self) -> Any:
        """numba only asks it to store the function's environment in the machine code, of which there is none."""
        return SimpleNamespace(set_env=lambda *_: None)


class ForLinking(Compiler):
    def __init__(self, typing: Any, target: Any, _: Any, *others: Any) -> None:
        super().__init__(typing, target, _Unbuilt(target.codegen(), "kernel"), *others)
