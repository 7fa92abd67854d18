"""Pass large named tuples to compiled kernels by reference.

Numba would pass each of their hundreds of fields to every call, which takes long to compile. It
would also load all of a wide table row where only one field is needed.
"""

from functools import cache
from itertools import accumulate
from typing import Any, TypeVar

from llvmlite import ir
from numba.core import cgutils, types
from numba.core.imputils import lower_getattr_generic
from numba.core.registry import cpu_target
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.core.typing.typeof import typeof_impl
from numba.extending import NativeValue, models, register_model, unbox

Class = TypeVar("Class", bound=type)
BY_REFERENCE: set[type] = set()


class RecordType(types.Type):
    """The Numba type of a pointer to a named tuple, whose fields are loaded when they are read.

    `fields` maps their names to their Numba types. Each is padded to a multiple of `word` bytes.
    `constant` tells LLVM that the fields do not change while a kernel runs.
    """

    def __init__(
        self, title: str, fields: dict[str, types.Type], word: int = 8, *, constant: bool = True
    ) -> None:
        self.title, self.fields, self.word, self.constant = title, fields, word, constant
        super().__init__(title)

    @property
    def key(self) -> Any:
        return self.title, self.word, self.constant, *self.fields.items()

    @classmethod
    def in_array(cls, item: types.Type, *, constant: bool) -> "RecordType":
        """Return the type of a pointer to a named tuple of type `item` inside a flat array."""
        fields = dict(zip(item.fields, item.types, strict=True))
        return cls(item.instance_class.__name__, fields, 4, constant=constant)


def by_reference(record: Class) -> Class:
    """Decorate a named tuple class so that compiled kernels receive its instances as pointers.

    Only Python can make an instance. A kernel can read its fields by name, but not unpack it.
    """
    BY_REFERENCE.add(record)

    @typeof_impl.register(record)
    def _typeof(value: Any, context: Any) -> RecordType:
        fields = {name: typeof_impl(x, context) for name, x in value._asdict().items()}
        return RecordType(record.__name__, fields)

    return record


@register_model(RecordType)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: RecordType) -> None:
        super().__init__(manager, kind, cgutils.voidptr_t)


@infer_getattr
class _Fields(AttributeTemplate):
    key = RecordType

    def generic_resolve(self, kind: RecordType, name: str) -> types.Type | None:
        return kind.fields.get(name)


@cache
def _offsets(kind: RecordType) -> list[int]:
    """Return the offset of each field of a record and then its total size, in `kind.word`s.

    Fields are addressed by offset because an LLVM struct type would make the generated code long.
    """
    context = cpu_target.target_context  # Each kernel has its own copy, which would miss the cache.
    kinds = (context.data_model_manager[x].get_data_type() for x in kind.fields.values())
    return [0, *accumulate(-(-context.get_abi_sizeof(x) // kind.word) for x in kinds)]


def _field(context: Any, builder: Any, kind: RecordType, record: Any, name: str) -> Any:
    """Emit the LLVM code for a pointer to the named field of a record."""
    offset = _offsets(kind)[list(kind.fields).index(name)]
    data = context.data_model_manager[kind.fields[name]].get_data_type()
    address = builder.gep(record, [cgutils.intp_t(kind.word * offset)], inbounds=True)
    return builder.bitcast(address, data.as_pointer())


@lower_getattr_generic(RecordType)
def _read(context: Any, builder: Any, kind: RecordType, record: Any, name: str) -> Any:
    value = builder.load(_field(context, builder, kind, record, name))
    if kind.constant:
        value.set_metadata("invariant.load", builder.module.add_metadata([]))
    return context.data_model_manager[kind.fields[name]].from_data(builder, value)


@unbox(RecordType)
def _unbox(kind: RecordType, source: Any, c: Any) -> NativeValue:
    """Emit the code that copies a Python named tuple into a native record, and points to that.

    The record lies on the stack of the wrapper that Python calls. No entry point is inlined into
    that wrapper.
    """
    words = cgutils.alloca_once(c.builder, ir.ArrayType(ir.IntType(64), _offsets(kind)[-1]))
    record, failed = c.builder.bitcast(words, cgutils.voidptr_t), cgutils.false_bit
    for index, (name, field) in enumerate(kind.fields.items()):
        native = c.unbox(field, c.pyapi.tuple_getitem(source, index))
        failed = c.builder.or_(failed, native.is_error)
        data = c.context.data_model_manager[field].as_data(c.builder, native.value)
        c.builder.store(data, _field(c.context, c.builder, kind, record, name))
    return NativeValue(record, is_error=failed)
