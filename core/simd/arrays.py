"""The flat arrays of compiled kernels: `LaneArray` for floats and `Rows` for integer tables.

A kernel sees either as a pointer and a length, with no reference counting. It can take `len`, read
and write an item, and read a tuple of items with a tuple of indices. NUMBA_BOUNDSCHECK=1 checks
every index.
"""

import operator
from collections.abc import Iterator, Sequence
from functools import cache
from typing import Any, Generic, TypeVar, cast, get_args, get_type_hints, overload

import numpy as np
from numba.core import cgutils, config, types
from numba.core.imputils import lower_builtin
from numba.core.typing.templates import AbstractTemplate, infer_global, signature
from numba.extending import NativeValue, intrinsic, models, register_model, unbox
from numpy.typing import NDArray

from .lanes import LANES, Lanes, lanes_type
from .records import BY_REFERENCE, RecordType

RowIndex = int
"""The type of an integer field that holds the index of a row in another table."""
Range = tuple[RowIndex, RowIndex]
"""The type of a half-open range of rows in a table: the first index, and one past the last."""
Flag = int
"""The type of a boolean that is stored in an integer table, as 1 or 0."""

Row = TypeVar("Row")
_ALIGNMENT = 128
"""The alignment and padding [bytes] of arrays that a thread writes, so that they share no cache
line with other data (false sharing)."""


class _Flat:
    """The base of `LaneArray` and `Rows`: the address, length and type that kernels read."""

    address: int
    size: int
    _numba_type_: types.Type

    def __len__(self) -> int:
        return self.size


class LaneArray(_Flat):
    """A zero-filled, aligned array for kernels, whose items hold a float for each of four samples.

    If `record` is a named tuple class, each item has four such floats per field. `values` is the
    NumPy view of the memory, with the samples (lanes) on its last axis.
    """

    def __init__(self, size: int, record: Any = None) -> None:
        shape = (size, len(record._fields), LANES) if record else (size, LANES)
        count = int(np.prod(shape))
        memory = np.zeros(count + 2 * _ALIGNMENT // 8)
        skip = -memory.ctypes.data % _ALIGNMENT // 8
        self.values = memory[skip : skip + count].reshape(shape)
        self.address, self.size = memory.ctypes.data + 8 * skip, size
        item = types.NamedUniTuple(lanes_type, len(record._fields), record) if record else None
        self._numba_type_ = FlatType(item or lanes_type)

    def __getitem__(self, index: Any) -> Lanes:
        return self.values[index]

    def __setitem__(self, index: Any, value: Lanes) -> None:
        self.values[index] = value


class Rows(_Flat, Generic[Row]):
    """A table of 32-bit integers for kernels, such as indices and connectivity.

    The type `row` is `int`, or a named tuple of ints and tuples. `rows` is a list of such rows, or
    an array in which they are already flattened.
    """

    def __init__(self, row: type[Row], rows: Sequence[Row] | NDArray[Any]) -> None:
        item, width = _layout(cast(Any, row))
        flat = rows if isinstance(rows, np.ndarray) else np.array(list(_columns(row, rows))).T
        self.values = np.ascontiguousarray(flat, dtype=np.int32).reshape(len(rows), width)
        self.address, self.size, self.row = self.values.ctypes.data, len(rows), row
        self._numba_type_ = FlatType(item)

    @overload
    def __getitem__(self, index: int) -> Row: ...

    @overload
    def __getitem__(self, index: tuple[int, ...]) -> tuple[Row, ...]: ...

    def __getitem__(self, index: Any) -> Any:
        return _nest(self.row, iter(self.values[index].tolist()))

    def __setitem__(self, index: int, value: Row) -> None:
        self.values[index] = [x for (x,) in _columns(self.row, [value])]

    def field(self, name: str) -> NDArray[np.int32]:
        """Return a NumPy view of the table's columns that hold the named field of its rows."""
        names: tuple[str, ...] = cast(Any, self.row)._fields
        widths = [_layout(part)[1] for part in _parts(cast(Any, self.row))]
        first = sum(widths[: names.index(name)])
        return self.values[:, first : first + widths[names.index(name)]]

    def followed_by(self, blocks: Sequence[NDArray[Any]]) -> "Rows[Row]":
        """Return a new table with this table's rows and then the flattened rows in `blocks`."""
        return Rows(self.row, np.concatenate([self.values, *blocks]))


def block(row: tuple[Any, ...], count: int) -> NDArray[np.int64]:
    """Return `count` rows for a `Rows` table as a 2D integer array, given their columns.

    `row` is a named tuple in which each field is an array with a value for every row, or one number
    for all rows.
    """
    columns = (np.full(count, x) if np.ndim(x) == 0 else x for (x,) in _columns(type(row), [row]))
    return np.column_stack(list(columns)).astype(np.int64)


def scratch_rows(size: int) -> Rows[int]:
    """Return `size` zeroed integers as work space for one thread, padded against false sharing."""
    margin = _ALIGNMENT // 4
    return Rows(int, np.zeros(size + 2 * margin, dtype=np.int32)[margin:-margin])


def _columns(row: Any, rows: Sequence[Any]) -> Iterator[Sequence[int]]:
    """Yield the integer columns of `rows`, flattening the nested tuples of their type `row`."""
    if row is int:
        yield rows
    elif rows:
        for part, column in zip(_parts(row), zip(*rows, strict=True), strict=True):
            yield from _columns(part, column)


@cache
def _parts(row: Any) -> tuple[Any, ...]:
    """Return the types of the fields of a tuple type or a named tuple class."""
    return tuple(get_type_hints(row).values()) if hasattr(row, "_fields") else get_args(row)


def _nest(row: Any, numbers: Iterator[int]) -> Any:
    """Build one row of the nested tuple type `row` from a flat stream of integers."""
    if row is int:
        return next(numbers)
    parts = [_nest(part, numbers) for part in _parts(row)]
    return row(*parts) if hasattr(row, "_fields") else tuple(parts)


@cache
def _layout(row: Any) -> tuple[types.Type, int]:
    """Return the Numba type for a table's row type, and the number of integers in such a row."""
    if row is int:
        return types.int32, 1
    kinds, widths = zip(*map(_layout, _parts(row)), strict=True)
    return types.BaseTuple.from_types(kinds, row if hasattr(row, "_fields") else None), sum(widths)


class FlatType(types.Type):
    """The Numba type of a `LaneArray` or a `Rows` table: a pointer to `item`s, and a length."""

    def __init__(self, item: types.Type) -> None:
        self.item = item
        super().__init__(f"flat[{item}]")

    @property
    def mangling_args(self) -> tuple[str, tuple[()]]:
        return "flat", ()  # Numba would spell out every field of every row in each symbol.


@register_model(FlatType)
class _Model(models.StructModel):
    def __init__(self, manager: Any, kind: FlatType) -> None:
        super().__init__(manager, kind, [("data", types.CPointer(kind.item)), ("size", types.intp)])


@unbox(FlatType)
def _unbox(kind: FlatType, source: Any, c: Any) -> NativeValue:
    def read(name: str) -> Any:
        attribute = c.pyapi.object_getattr_string(source, name)
        number = c.pyapi.long_as_longlong(attribute)
        c.pyapi.decref(attribute)
        return number

    flat = cgutils.create_struct_proxy(kind)(c.context, c.builder)
    flat.data = c.builder.inttoptr(read("address"), flat.data.type)
    flat.size = read("size")
    return NativeValue(flat._getvalue())


def _address(context: Any, builder: Any, flat: Any, index: Any) -> Any:
    """Emit the LLVM code for the address of an array's item, with a bounds check if enabled."""
    if index.type != cgutils.intp_t:
        index = builder.sext(index, cgutils.intp_t)
    if config.BOUNDSCHECK:
        cgutils.do_boundscheck(context, builder, index, builder.extract_value(flat, 1))
    return builder.gep(builder.extract_value(flat, 0), [index], inbounds=True)


@infer_global(operator.getitem)
class _Read(AbstractTemplate):
    def generic(self, given: Any, keywords: Any) -> Any:
        flat, index = given
        if not isinstance(flat, FlatType):
            return None
        if isinstance(index, types.BaseTuple):
            return signature(types.UniTuple(flat.item, len(index)), flat, index)
        if getattr(flat.item, "instance_class", None) in BY_REFERENCE:
            return signature(RecordType.in_array(flat.item, constant=True), flat, types.intp)
        return signature(flat.item, flat, types.intp)


@infer_global(operator.setitem)
class _Write(AbstractTemplate):
    def generic(self, given: Any, keywords: Any) -> Any:
        flat = given[0]
        if not isinstance(flat, FlatType):
            return None
        return signature(types.none, flat, types.intp, flat.item)


@infer_global(len)
class _Length(AbstractTemplate):
    def generic(self, given: Any, keywords: Any) -> Any:
        return signature(types.intp, *given) if isinstance(given[0], FlatType) else None


@lower_builtin(operator.getitem, FlatType, types.Integer)
def _read(context: Any, builder: Any, call: Any, values: Any) -> Any:
    address = _address(context, builder, *values)
    if isinstance(call.return_type, RecordType):
        return builder.bitcast(address, cgutils.voidptr_t)
    return builder.load(address)


@intrinsic
def in_place(typing: Any, flat: Any, index: Any) -> Any:
    """In a kernel, refer to `flat[index]`, a named tuple in a `LaneArray`, without copying it.

    Each field is loaded from the array only when it is read.
    """
    return RecordType.in_array(flat.item, constant=False)(flat, types.intp), _read


@lower_builtin(operator.getitem, FlatType, types.BaseTuple)
def _gather(context: Any, builder: Any, call: Any, values: Any) -> Any:
    indices = cgutils.unpack_tuple(builder, values[1], len(call.args[1]))
    items = [builder.load(_address(context, builder, values[0], index)) for index in indices]
    return context.make_tuple(builder, call.return_type, items)


@lower_builtin(operator.setitem, FlatType, types.Integer, types.Any)
def _write(context: Any, builder: Any, _: Any, values: Any) -> Any:
    builder.store(values[2], _address(context, builder, values[0], values[1]))
    return context.get_dummy_value()


@lower_builtin(len, FlatType)
def _length(context: Any, builder: Any, _: Any, values: Any) -> Any:
    return builder.extract_value(values[0], 1)


@intrinsic
def add_at(typing: Any, flat: Any, indices: Any, amounts: Any) -> Any:
    """In a kernel, scatter-add into a `LaneArray`: `flat[indices[i]] += amounts[i]` for each i.

    `indices` and `amounts` are tuples. Amounts beyond the number of indices are ignored.
    """

    def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
        for position in range(len(indices)):
            place = _address(
                context, builder, values[0], builder.extract_value(values[1], position)
            )
            amount = builder.extract_value(values[2], position)
            builder.store(builder.fadd(builder.load(place), amount), place)
        return context.get_dummy_value()

    return types.none(flat, indices, types.UniTuple(lanes_type, len(amounts))), emit
