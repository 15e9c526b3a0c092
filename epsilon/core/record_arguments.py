"""A numba type for the records that Python hands to compiled code.

For its own type, numba has numpy describe every field at each call, which costs 60 µs for the planner's
settings and a tenth of a cycle in all. This one asks the buffer protocol for the address alone.
"""

from typing import Any

import numba
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typeconv import Conversion
from numba.extending import NativeValue, lower_cast, models, register_model, typeof_impl, unbox

from epsilon.core.records import Record

_SIMPLE = 0  # Python's PyBUF_SIMPLE: the bytes, without a format


class RecordArgument(types.Record):  # type: ignore[misc]
    """It can stand wherever a row of a table with the same fields can."""

    def __init__(self, row: Any) -> None:
        fields = [(name, {"type": kind, "offset": row.offset(name)}) for name, kind in row.members]
        super().__init__(fields, row.size, row.aligned)
        self.row = row

    def can_convert_to(self, _: Any, other: Any) -> Any:
        return Conversion.safe if other == self.row else None

    def unify(self, _: Any, other: Any) -> Any:
        return other if other == self.row else None


def _unbox(layout: RecordArgument, record: Any, call: Any) -> Any:
    builder, view, c_int = call.builder, call.pyapi.alloca_buffer(), ir.IntType(32)
    signature = ir.FunctionType(c_int, [record.type, view.type, c_int])
    get_buffer = cgutils.get_or_insert_function(builder.module, signature, "PyObject_GetBuffer")
    failed = cgutils.is_not_null(builder, builder.call(get_buffer, [record, view, c_int(_SIMPLE)]))
    pointer = call.context.get_value_type(layout)
    value = builder.load(builder.bitcast(view, pointer.as_pointer()))  # `buf`, with which Py_buffer begins
    return NativeValue(value, is_error=failed, cleanup=lambda: call.pyapi.release_buffer(view))


typeof_impl.register(Record)(lambda record, _: RecordArgument(numba.from_dtype(record.dtype)))
register_model(RecordArgument)(models.RecordModel)
lower_cast(RecordArgument, types.Record)(lambda _context, _builder, _source, _target, value: value)
unbox(RecordArgument)(_unbox)
