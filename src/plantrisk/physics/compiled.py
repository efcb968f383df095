"""Compiling a function with numba, while keeping its type and a cache that cannot go stale."""

import hashlib
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any, ParamSpec, TypeVar, cast

import numba
import numpy as np
from filelock import FileLock
from numba.core.caching import FunctionCache
from numba.core.compiler_lock import global_compiler_lock
from numba.core.runtime import rtsys
from numba.extending import intrinsic

P = ParamSpec("P")
R = TypeVar("R")

# In kernels: widen a small integer or a literal, so that a callee is compiled for one type only.
as_int = cast(Callable[[Any], int], np.int64)
# In kernels: an index that cannot be negative, which spares a test on each use.
at = np.uint64


def compiled(function: Callable[P, R]) -> Callable[P, R]:
    """A kernel that releases the interpreter's lock. It may call kernels in any other file."""
    return _cached(function)


def lean(function: Callable[P, R]) -> Callable[P, R]:
    """A kernel that makes no array. It counts no references to those that it is given, which for a
    small function is most of the work."""
    return _cached(function, _nrt=False)


def internal(function: Callable[P, R], inline: bool = False) -> Callable[P, R]:
    """For what only kernels call, and that allocates nothing. With no wrapper for Python and no
    counting of references to its many arrays, it compiles and runs several times faster."""
    options = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "_nrt": False}
    kernel = numba.njit(error_model="numpy", forceinline=inline, **options)(function)
    return cast(Callable[P, R], kernel)


def inlined(function: Callable[P, R]) -> Callable[P, R]:
    """As `internal`, where a call would cost more than the work: it copies every array's header."""
    return internal(function, inline=True)


def _trailing_zeros(_typing: Any, bits: Any) -> Any:
    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], context.get_constant(numba.boolean, False))

    return bits(bits), generate


lowest_bit = cast(Callable[[np.uint64], np.uint64], intrinsic(_trailing_zeros))
"""In kernels only: the place of the lowest bit that is set."""


def _cached(function: Callable[P, R], **options: bool) -> Callable[P, R]:
    kernel = numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True, **options)(function)
    # Where neither the installation nor the home folder can be written, compile on each run.
    with suppress(RuntimeError):
        kernel._cache = _Cache(function)
        kernel.compile = partial(_in_turn, kernel.compile, kernel._cache)
    return cast(Callable[P, R], kernel)


def _in_turn(load_or_compile: Callable[[Any], Any], cache: "_Cache", signature: Any) -> Any:
    """A process that needs a kernel while another compiles it waits, and finds it in the cache.

    Locks are taken from caller to callee, and numba's own first, so no wait is mutual.
    """
    with global_compiler_lock, FileLock(cache.lock_file):
        return load_or_compile(signature)


class _Cache(FunctionCache):  # type: ignore[misc]
    """Numba watches only a kernel's own file. This also watches all that it compiles in."""

    @property
    def lock_file(self) -> Path:
        return Path(self.cache_path, f"{self._impl.filename_base}.lock")

    def _index_key(self, signature: Any, codegen: Any) -> Any:
        digest = hashlib.sha256()
        for part in _compiled_in(self._py_func, set()):
            digest.update(part)
        return (*super()._index_key(signature, codegen), digest.hexdigest())

    def load_overload(self, signature: Any, context: Any) -> Any:
        # Numba would first load all that it needs for compiling: a quarter of a second and 30 MB.
        rtsys.initialize(context)
        with self._guard_against_spurious_io_errors():
            return self._load_overload(signature, context)

    def save_overload(self, signature: Any, result: Any) -> None:
        # When another process has just cached a caller of this kernel, numba links to the copy
        # in there and has no code of its own to save. The kernel works all the same.
        with suppress(RuntimeError):
            super().save_overload(signature, result)


def _compiled_in(value: object, seen: set[FunctionType]) -> Iterator[bytes]:
    """A constant's value, or a function's code with every function and constant that it names."""
    # Kernels and intrinsics alike wrap the function that defines them.
    value = getattr(value, "__wrapped__", value)
    if isinstance(value, FunctionType) and value not in seen:
        seen.add(value)
        for part in (value.__code__, value.__defaults__, *_globals_named(value)):
            yield from _compiled_in(part, seen)
    elif isinstance(value, CodeType):
        yield value.co_code
        yield from _compiled_in((*value.co_names, *value.co_consts), seen)
    elif isinstance(value, tuple):
        for part in value:
            yield from _compiled_in(part, seen)
    elif isinstance(value, np.ndarray):
        yield repr((value.dtype, value.shape)).encode() + value.tobytes()
    elif isinstance(value, type):
        yield repr(getattr(value, "_fields", value.__name__)).encode()
    elif isinstance(value, int | float | complex | str | np.generic | np.dtype):
        yield repr(value).encode() + b","


def _globals_named(function: FunctionType) -> Iterator[object]:
    names = list(_names(function.__code__))
    own_package = function.__module__.partition(".")[0]
    for name in names:
        value = function.__globals__.get(name)
        if not isinstance(value, ModuleType):
            yield value
        elif value.__name__.partition(".")[0] == own_package:
            yield from (vars(value).get(attribute) for attribute in names)


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)
