"""The decorators that hand functions to Numba.

A `kernel` stays an ordinary function for Python callers, so one formula serves NumPy and the
compiled path. An `entry` is where Python calls into compiled code; only entries are cached.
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
_kept: list[Any] = []  # Machine code lives only as long as what owns it.
_lock = threading.Lock()


@contextmanager
def _compiling() -> Iterator[None]:
    """Sets NUMBA_DISABLE_JIT aside, since what kernels do with lanes and rows is machine code."""
    disabled, config.DISABLE_JIT = config.DISABLE_JIT, 0
    try:
        yield
    finally:
        config.DISABLE_JIT = disabled


def _register(function: Function, *, inline: bool) -> Function:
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
    """A small function that is compiled into each of its callers."""
    return _register(function, inline=True)


def routine(function: Function) -> Function:
    """A large function that compiled code calls."""
    return _register(function, inline=False)


def switch(functions: Sequence[Any]) -> Any:
    """For kernels that take alike and give lanes: `f(index, arguments)` calls one of them."""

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
    """The files of this package that a file imports."""
    for dots, module, names in _IMPORT.findall(source):
        home = path.parents[len(dots) - 1].joinpath(*module.decode().split("."))
        modules = [home / name for name in re.findall(r"\w+", names.decode())]
        for candidate in [home, *(modules if home.is_dir() else ())]:
            if (file := candidate.with_suffix(".py")).is_file():
                yield file


def kernel_sources(root: Path) -> dict[Path, bytes]:
    """Every folder that defines a kernel or how it is compiled, and all that its files import.

    Machine code holds the constants and the order of fields that it found in any of them.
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
    """A hash of all that compiled code depends on."""
    sources = b"".join(kernel_sources(root).values())
    return hashlib.sha256(repr(config.BOUNDSCHECK).encode() + sources).hexdigest()[:16]


def _machine_code(
    function: Callable[..., Any], kinds: tuple[types.Type, ...], purpose: str
) -> Callable[..., Any]:
    """Load a function from the cache, or compile it."""
    dispatcher = numba.njit(
        nogil=True, forceinline=False, pipeline_class=EntryPipeline, **_OPTIONS
    )(function)
    try:
        dispatcher.enable_caching()
    except RuntimeError:
        log.info("No folder is writable, so compiled kernels are not kept.")
    else:
        # Numba's public way first sets up its whole compiler, which doubles the start-up time.
        # The private names are looked up outside the `try`, so that a missing one is an error.
        load, context = dispatcher._cache._load_overload, dispatcher.targetctx
        try:
            if stored := load(kinds, context):
                _kept.append(stored)
                return stored.entry_point
        except Exception as error:  # A damaged file can raise anything. It is written anew.
            log.warning("The cache of compiled kernels cannot be read: %r.", error)
            with suppress(OSError):
                dispatcher._cache.flush()
    log.warning("jettyfem is compiling its kernels%s. This takes up to a minute, once.", purpose)
    _kept.append(dispatcher)
    try:
        with collector_paused(), counting_kernels():
            return dispatcher.compile(kinds)
    except OSError:  # The cache could not be written, but the code is there.
        if not dispatcher.overloads:
            raise
        return dispatcher.overloads[kinds].entry_point


def _array_places(value: Any, place: tuple[int, ...] = ()) -> Iterator[tuple[int, ...]]:
    """The indices that lead to each NumPy array in nested tuples."""
    if isinstance(value, np.ndarray):
        yield place
    elif isinstance(value, tuple):
        for index, item in enumerate(value):
            yield from _array_places(item, (*place, index))


def _outline(arguments: tuple[Any, ...], places: list[tuple[int, ...]]) -> list[Any]:
    """The classes of the arguments, and the layouts of the arrays in them."""
    arrays: list[Any] = [reduce(getitem, place, arguments) for place in places]
    return [*map(type, arguments), *((x.dtype, x.ndim, x.flags.c_contiguous) for x in arrays)]


def entry(function: Function, purpose: str = "") -> Function:
    """A function that Python calls, always with the same types. It releases the GIL.

    Numba's cache watches only the file of the function itself, so the name under which it is
    stored carries a hash of all kernels. `purpose` follows "its kernels" in the note on compiling.
    """
    function.__qualname__ += f"_{source_digest()}"
    compiled: list[Any] = []

    def call(*arguments: Any) -> Any:
        if not compiled:
            with _lock, _compiling():
                if not compiled:
                    code = _machine_code(function, tuple(map(numba.typeof, arguments)), purpose)
                    places = list(_array_places(arguments))
                    compiled.append((code, places, _outline(arguments, places)))
        code, places, outline = compiled[0]
        # Numba's own look-up of the types would cost more than a solve.
        if (given := _outline(arguments, places)) != outline:
            raise TypeError(f"{function.__name__} was compiled for {outline}, not {given}.")
        return code(*arguments)

    call.__doc__ = function.__doc__
    return call  # type: ignore[return-value]
