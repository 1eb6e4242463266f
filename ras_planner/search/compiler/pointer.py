"""A tuple behind one pointer, with named fields, for compiled code.

numba passes a tuple of arrays by value, hundreds of words a call, and its own mutable structs
need reference counting. Either would cost more than the small functions of the search do.
"""

from collections.abc import Sequence
from typing import Any

from llvmlite import ir
from numba import typeof, types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    infer_getattr,
    intrinsic,
    lower_getattr_generic,
    lower_setattr_generic,
    models,
    register_model,
)


class PointerType(types.Type):
    def __init__(self, names: Sequence[str], members: Any) -> None:
        self.names = tuple(names)
        self.members = members
        # numba hashes a type at every use, and text remembers its hash.
        self._key = f"{self.names} {members}"
        super().__init__(name="Pointer")

    @property
    def key(self) -> Any:
        return self._key


@register_model(PointerType)
class _PointerModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: PointerType) -> None:
        super().__init__(manager, kind, manager[kind.members].get_value_type().as_pointer())


@infer_getattr
class _Fields(AttributeTemplate):
    key = PointerType

    def generic_resolve(self, kind: PointerType, name: str) -> Any:
        return kind.members[kind.names.index(name)] if name in kind.names else None


@lower_getattr_generic(PointerType)
def _get(context: Any, builder: Any, kind: PointerType, pointer: Any, name: str) -> Any:
    index = kind.names.index(name)
    value = builder.load(cgutils.gep_inbounds(builder, pointer, 0, index))
    if context.enable_nrt:
        context.nrt.incref(builder, kind.members[index], value)
    return value


@lower_setattr_generic(PointerType)
def _set(context: Any, builder: Any, signature: Any, values: Any, name: str) -> None:
    kind, given = signature.args
    index = kind.names.index(name)
    value = context.cast(builder, values[1], given, kind.members[index])
    builder.store(value, cgutils.gep_inbounds(builder, values[0], 0, index))


def pointer_maker(names: Sequence[str]) -> Any:
    """Return a compiled function that copies a tuple to its caller's stack and points to it.

    The pointer is good until that caller returns, so long as Python keeps the tuple alive.
    """

    @intrinsic
    def point_to(_context: Any, members: Any) -> Any:
        def generate(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
            return cgutils.alloca_once_value(builder, values[0])

        return PointerType(names, members)(members), generate

    return point_to


def signature_for(names: Sequence[str], members: tuple[Any, ...], integers: int) -> Any:
    """Return the signature that `call_at` calls: a pointer and some integers, giving a float."""
    return types.float64(PointerType(names, typeof(members)), *[types.int64] * integers)


@intrinsic
def call_at(_context: Any, address: Any, pointer: Any, integers: Any) -> Any:
    """Call the compiled function at an address, with a pointer and a tuple of integers."""

    def generate(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        arguments = [values[1], *cgutils.unpack_tuple(builder, values[2])]
        kind = ir.FunctionType(ir.DoubleType(), [argument.type for argument in arguments])
        return builder.call(builder.inttoptr(values[0], kind.as_pointer()), arguments)

    return types.float64(address, pointer, types.UniTuple(types.int64, len(integers))), generate
