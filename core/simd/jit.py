"""Decorators that compile functions with Numba, and the disk cache of their machine code.

A `kernel` stays an ordinary function for Python callers, so one formula serves both NumPy and
compiled code. An `entry` is where Python calls into compiled code; only entries are cached.
"""

import hashlib
import logging
import re
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import cache, reduce
from operator import getitem
from pathlib import Path
from typing import Any, TypeVar

import numba
import numpy as np
from numba.core import cgutils, config, types
from numba.extending import intrinsic

from ..collector import collector_paused
from . import lane_maths  # noqa: F401 (gives kernels exp and log)
from .lanes import DOUBLES, lanes_type
from .linking import EntryPipeline, KernelPipeline
from .progress import counting_kernels

Function = TypeVar("Function", bound=Callable[..., Any])

log = logging.getLogger("jettyfem")

# Kernels allocate nothing, so they run without Numba's reference counting.
_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_ROOT = Path(__file__).parents[__name__.count(".") - 1]
_COMPILED = re.compile(rb"^(@(kernel|routine|entry)|from numba)", re.MULTILINE)
_IMPORT = re.compile(rb"^from (\.+)([\w.]*) import (\([^)]*|.*)", re.MULTILINE)
_kept: list[Any] = []  # Machine code is freed with the object that owns it, so those are kept.
_lock = threading.Lock()


@contextmanager
def _compiling() -> Iterator[None]:
    """Override NUMBA_DISABLE_JIT within the block: the kernels' SIMD operations need compiling."""
    disabled, config.DISABLE_JIT = config.DISABLE_JIT, 0
    try:
        yield
    finally:
        config.DISABLE_JIT = disabled


def _register(function: Function, *, inline: bool) -> Function:
    """Make a function callable from Numba-compiled code, and return it still as plain Python."""
    options = {"no_cpython_wrapper": True, "pipeline_class": KernelPipeline, **_OPTIONS}
    with _compiling():
        compiled = numba.njit(forceinline=inline, **options)(function)
    template = compiled.get_call_template

    def widened(kind: types.Type) -> types.Type:
        return types.intp if isinstance(kind, types.Integer) else types.unliteral(kind)

    # Numba would otherwise compile the kernel anew for each constant that it is called with.
    compiled.get_call_template = lambda given, named: template(tuple(map(widened, given)), named)
    vars(function).update(compiled=compiled, _numba_type_=types.Dispatcher(compiled))
    return function


def kernel(function: Function) -> Function:
    """Decorate a small function so that Numba inlines it into compiled callers.

    Called from Python, it remains an ordinary function.
    """
    return _register(function, inline=True)


def routine(function: Function) -> Function:
    """Decorate a large function so that compiled code can call it, without forced inlining.

    Called from Python, it remains an ordinary function.
    """
    return _register(function, inline=False)


def switch(functions: Sequence[Any]) -> Any:
    """Return a compiled dispatcher `f(index, arguments)` that calls `functions[index](*arguments)`.

    The functions are kernels that take the same arguments and return `Lanes` (a float for each of
    four samples).
    """

    @intrinsic
    def call_one(typing: Any, index: Any, arguments: Any) -> Any:
        callees = [function._numba_type_ for function in functions]
        calls = [typing.resolve_function_type(x, tuple(arguments), {}) for x in callees]

        def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
            given = cgutils.unpack_tuple(builder, values[1], len(arguments))
            result, end = cgutils.alloca_once(builder, DOUBLES), builder.append_basic_block()
            cases = builder.switch(values[0], end)
            for number, (callee, call) in enumerate(zip(callees, calls, strict=True)):
                cases.add_case(number, block := builder.append_basic_block())
                builder.position_at_end(block)
                builder.store(context.get_function(callee, call)(builder, given), result)
                builder.branch(end)
            builder.position_at_end(end)
            return builder.load(result)

        return lanes_type(types.intp, arguments), emit

    return call_one


def _imported_by(path: Path, source: bytes) -> Iterator[Path]:
    """Yield the files of this package that the file `path`, with the text `source`, imports."""
    for dots, module, names in _IMPORT.findall(source):
        home = path.parents[len(dots) - 1].joinpath(*module.decode().split("."))
        modules = [home / name for name in re.findall(r"\w+", names.decode())]
        for candidate in [home, *(modules if home.is_dir() else ())]:
            if (file := candidate.with_suffix(".py")).is_file():
                yield file


def kernel_sources(root: Path) -> dict[Path, bytes]:
    """Return the contents, by path, of every source file that compiled code can depend on.

    These are the files in each folder under `root` that defines a kernel or imports Numba, and all
    that they import: machine code embeds constants and the order of fields from any of them.
    """
    folders, waiting = [root], []
    while folders:
        folder = folders.pop()
        folders += [init.parent for init in folder.glob("*/__init__.py")]
        files = list(folder.glob("[!._]*.py"))
        if any(_COMPILED.search(path.read_bytes()) for path in files):
            waiting += files
    sources: dict[Path, bytes] = {}
    while waiting:
        if (path := waiting.pop()) not in sources:
            sources[path] = path.read_bytes()
            waiting += _imported_by(path, sources[path])
    return dict(sorted(sources.items()))


@cache
def source_digest(root: Path = _ROOT) -> str:
    """Return a hash of the kernels' source files and the bounds-check setting, as a cache key."""
    sources = b"".join(kernel_sources(root).values())
    return hashlib.sha256(repr(config.BOUNDSCHECK).encode() + sources).hexdigest()[:16]


def _machine_code(
    function: Callable[..., Any], kinds: tuple[types.Type, ...], purpose: str
) -> Callable[..., Any]:
    """Return `function` compiled for the argument types `kinds`, from the disk cache if possible.

    `purpose` is added to the message that tells the user that compiling has begun.
    """
    dispatcher = numba.njit(
        nogil=True, forceinline=False, pipeline_class=EntryPipeline, **_OPTIONS
    )(function)
    try:
        dispatcher.enable_caching()
    except RuntimeError:
        log.info("No folder is writable, so compiled kernels are not kept.")
    else:
        # Numba's public loader first sets up its whole compiler, which doubles the start-up time.
        # The private names are looked up outside the `try`, so that a missing one is an error.
        load, context = dispatcher._cache._load_overload, dispatcher.targetctx
        try:
            if stored := load(kinds, context):
                _kept.append(stored)
                return stored.entry_point
        except Exception as error:  # A damaged file can raise anything. The cache is then rebuilt.
            log.warning("The cache of compiled kernels cannot be read: %r.", error)
            with suppress(OSError):
                dispatcher._cache.flush()
    log.warning("jettyfem is compiling its kernels%s. This takes up to a minute, once.", purpose)
    _kept.append(dispatcher)
    try:
        with collector_paused(), counting_kernels():
            return dispatcher.compile(kinds)
    except OSError:  # The cache could not be written, but the function is compiled.
        if not dispatcher.overloads:
            raise
        return dispatcher.overloads[kinds].entry_point


def _array_places(value: Any, place: tuple[int, ...] = ()) -> Iterator[tuple[int, ...]]:
    """Yield, for each NumPy array within nested tuples, the indices that lead to it."""
    if isinstance(value, np.ndarray):
        yield place
    elif isinstance(value, tuple):
        for index, item in enumerate(value):
            yield from _array_places(item, (*place, index))


def _type_signature(arguments: tuple[Any, ...], places: list[tuple[int, ...]]) -> list[Any]:
    """Return a cheap type signature of a call, to check it against the one that was compiled.

    It lists the classes of the arguments, and the dtype, rank and contiguity of the arrays that the
    index paths `places` lead to.
    """
    arrays: list[Any] = [reduce(getitem, place, arguments) for place in places]
    return [*map(type, arguments), *((x.dtype, x.ndim, x.flags.c_contiguous) for x in arrays)]


def entry(function: Function, purpose: str = "") -> Function:
    """Decorate a function as an entry point from Python into compiled code, which releases the GIL.

    It is compiled or loaded from the cache at its first call, and must always get the same types.
    Numba's cache watches only the function's own file, so the name under which it is stored carries
    a hash of all kernels. `purpose`, such as " for stages", is appended to the message "jettyfem is
    compiling its kernels".
    """
    function.__qualname__ += f"_{source_digest()}"
    compiled: list[Any] = []

    def call(*arguments: Any) -> Any:
        if not compiled:
            with _lock, _compiling():
                if not compiled:
                    code = _machine_code(function, tuple(map(numba.typeof, arguments)), purpose)
                    places = list(_array_places(arguments))
                    compiled.append((code, places, _type_signature(arguments, places)))
        code, places, expected = compiled[0]
        # Numba's own look-up of the types would cost more than a solve.
        if (given := _type_signature(arguments, places)) != expected:
            raise TypeError(f"{function.__name__} was compiled for {expected}, not {given}.")
        return code(*arguments)

    call.__doc__ = function.__doc__
    return call  # type: ignore[return-value]
