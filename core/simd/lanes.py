"""The Numba type `Lanes`: one float for each of four samples, held in a SIMD register.

Kernels treat a `Lanes` like a float, with NumPy's names for the functions. A comparison gives a
`Mask`, and `np.where` takes the place of `if`. LLVM splits the vectors on a processor that has
narrower registers, so nothing here depends on AVX2.

No lane (sample) may ever influence another: a branch on `any_lane` may only skip work that would
have left every lane as it is. That makes a sample's result independent of its neighbours in a
batch.
"""

import operator
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from llvmlite import ir
from numba.core import cgutils, types
from numba.core.imputils import lower_builtin, lower_cast
from numba.core.typeconv import Conversion
from numba.core.typing.templates import AbstractTemplate, infer_global, signature
from numba.extending import intrinsic, models, register_model

LANES = 4
"""The number of samples that a kernel solves at once, one in each lane of a SIMD vector."""

Lanes: TypeAlias = Any
Mask: TypeAlias = Any

_INDEX = ir.IntType(32)
DOUBLES = ir.VectorType(ir.DoubleType(), LANES)
INTEGERS = ir.VectorType(ir.IntType(64), LANES)
_BITS = ir.VectorType(ir.IntType(1), LANES)


class LanesType(types.Type):
    """The Numba type of a SIMD vector of four floats. A scalar converts to it by broadcasting."""

    def can_convert_from(self, context: Any, other: types.Type) -> Conversion | None:
        return Conversion.safe if isinstance(other, types.Number) else None


class MaskType(types.Type):
    """The Numba type of a SIMD vector of four booleans, which comparing two `Lanes` gives."""


lanes_type = LanesType("lanes")
mask_type = MaskType("mask")
register_model(LanesType)(lambda manager, kind: models.PrimitiveModel(manager, kind, DOUBLES))
register_model(MaskType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _BITS))


@lower_cast(types.Number, LanesType)
def _widen(context: Any, builder: Any, source: Any, target: Any, value: Any) -> Any:
    number = context.cast(builder, value, source, types.float64)
    first = builder.insert_element(DOUBLES(ir.Undefined), number, _INDEX(0))
    return builder.shuffle_vector(first, first, ir.VectorType(_INDEX, LANES)([0] * LANES))


def define(
    function: Any, result: types.Type, arguments: tuple[types.Type, ...], emit: Callable[..., Any]
) -> None:
    """Overload a function or an operator in Numba for SIMD vectors (`Lanes` and `Mask`).

    `arguments` and `result` are its Numba types, and `emit(builder, *values)` writes its LLVM code.
    """

    def fits(given: types.Type, wanted: types.Type) -> bool:
        return given == wanted or (wanted == lanes_type and isinstance(given, types.Number))

    class Template(AbstractTemplate):
        key = function

        def generic(self, given: tuple[types.Type, ...], keywords: Any) -> Any:
            ours = lanes_type in given or mask_type in given
            if ours and len(given) == len(arguments) and all(map(fits, given, arguments)):
                return signature(result, *arguments)
            return None

    infer_global(function, types.Function(Template))
    lower_builtin(function, *arguments)(lambda _, builder, __, values: emit(builder, *values))


def llvm_function(name: str) -> Callable[..., Any]:
    """Return a code generator that calls the LLVM intrinsic `name` (such as sqrt) on vectors."""

    def emit(builder: Any, *values: Any) -> Any:
        kind = ir.FunctionType(DOUBLES, [DOUBLES] * len(values))
        callee = cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v{LANES}f64")
        return builder.call(callee, values)

    return emit


def _arithmetic(instruction: str) -> Callable[..., Any]:
    return lambda builder, a, b: getattr(builder, instruction)(a, b, flags=("contract",))


def _comparison(symbol: str) -> Callable[..., Any]:
    return lambda builder, a, b: builder.fcmp_ordered(symbol, a, b)


def _choice(symbol: str) -> Callable[..., Any]:
    return lambda builder, a, b: builder.select(builder.fcmp_ordered(symbol, a, b), a, b)


ONE, TWO = (lanes_type,), (lanes_type, lanes_type)
for _name, _instruction in {"add": "fadd", "sub": "fsub", "mul": "fmul", "truediv": "fdiv"}.items():
    define(getattr(operator, _name), lanes_type, TWO, _arithmetic(_instruction))
    define(getattr(operator, f"i{_name}"), lanes_type, TWO, _arithmetic(_instruction))
for _name, _symbol in {"lt": "<", "le": "<=", "gt": ">", "ge": ">=", "eq": "=="}.items():
    define(getattr(operator, _name), mask_type, TWO, _comparison(_symbol))
for _function in (operator.and_, operator.iand):
    define(_function, mask_type, (mask_type, mask_type), ir.IRBuilder.and_)
for _function in (operator.or_, operator.ior):
    define(_function, mask_type, (mask_type, mask_type), ir.IRBuilder.or_)
define(operator.invert, mask_type, (mask_type,), lambda builder, a: builder.xor(a, _BITS(1)))
define(operator.neg, lanes_type, ONE, ir.IRBuilder.fneg)
define(abs, lanes_type, ONE, llvm_function("fabs"))
define(np.sqrt, lanes_type, ONE, llvm_function("sqrt"))
define(np.minimum, lanes_type, TWO, _choice("<"))
define(np.maximum, lanes_type, TWO, _choice(">"))
define(np.where, lanes_type, (mask_type, *TWO), ir.IRBuilder.select)


@intrinsic
def splat(typing: Any, number: Any) -> Any:
    """In a kernel, broadcast a scalar to a SIMD vector with that number for all four samples."""
    return lanes_type(lanes_type), lambda context, builder, _, values: values[0]


def any_bit(builder: Any, mask: Any) -> Any:
    """Emit the LLVM code that tests whether any element of a boolean SIMD vector is true."""
    bits = builder.bitcast(mask, ir.IntType(LANES))
    return builder.icmp_unsigned("!=", bits, bits.type(0))


@intrinsic
def any_lane(typing: Any, mask: Any) -> Any:
    """In a kernel, whether a SIMD mask is true for at least one of the four samples."""
    return types.boolean(mask_type), lambda context, builder, _, values: any_bit(builder, *values)


@intrinsic
def lane(typing: Any, numbers: Any, index: Any) -> Any:
    """In a kernel, return the float at position `index` (one sample) of a SIMD vector."""

    def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
        return builder.extract_element(*values)

    return types.float64(lanes_type, types.intp), emit


@intrinsic
def with_lane(typing: Any, numbers: Any, index: Any, number: Any) -> Any:
    """In a kernel, return a copy of a SIMD vector with `number` at position `index`."""

    def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
        return builder.insert_element(values[0], values[2], values[1])

    return lanes_type(lanes_type, types.intp, types.float64), emit


@intrinsic
def choose(typing: Any, mask: Any, yes: Any, no: Any) -> Any:
    """In a kernel, select between two tuples of SIMD vectors, like `np.where` on each item.

    The samples for which `mask` is true take their values from `yes`, and the others from `no`.
    """

    def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
        firsts, seconds = (cgutils.unpack_tuple(builder, x, len(yes)) for x in values[1:])
        items = [builder.select(values[0], *pair) for pair in zip(firsts, seconds, strict=True)]
        return context.make_tuple(builder, yes, items)

    return yes(mask_type, yes, yes), emit
