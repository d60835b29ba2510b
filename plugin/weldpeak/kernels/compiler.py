"""Numba's options, and the way from a kernel to LLVM's code with one plain entry."""

import inspect
from collections.abc import Callable, Iterator
from typing import Any, TypeVar

import numba
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, overload, register_jitable

from weldpeak.kernels import vectors

Function = TypeVar("Function", bound=Callable[..., Any])

# Nothing is allocated in compiled code, so it needs none of Numba's run-time library.
_OPTIONS = {"_nrt": False, "error_model": "numpy", "fastmath": {"contract"}}
_INLINED = {**_OPTIONS, "forceinline": True}
_TO_READ_DATA_SOON = 0, 3, 1  # the options of LLVM's prefetch


def inlined(function: Function) -> Function:
    """Lets compiled code call it. In Python it stays as it is."""
    register_jitable(**_INLINED)(function)
    return function


def called(function: Function) -> Function:
    """As `inlined`, for one that is long enough to be worth a call."""
    register_jitable(**_OPTIONS)(function)
    return function


def overloading(function: Callable[..., Any]) -> Callable[[Function], Function]:
    """Marks what chooses, from the types of the arguments, the code for a call of this `function`; or gives None."""
    return overload(function, jit_options=_INLINED, strict=False, prefer_literal=True)


@intrinsic
def lowest_set_bit(_: Any, number: types.Integer) -> Any:
    """Its position in an integer that is not 0, from 0 on."""

    def emit(context: Any, builder: ir.IRBuilder, _: Any, values: Any) -> ir.Value:
        return builder.cttz(values[0], ir.IntType(1)(True))

    return number(number), emit


@intrinsic
def prefetch(_: Any, array: types.Array, index: types.Integer) -> Any:
    """Starts to fetch an item into the cache, for a later step. Its index counts through all rows; any is harmless."""

    def emit(context: Any, builder: ir.IRBuilder, _: Any, values: Any) -> ir.Value:
        item = builder.gep(context.make_array(array)(context, builder, values[0]).data, [values[1]])
        address = builder.bitcast(item, ir.IntType(8).as_pointer())
        options = [ir.IntType(32)(option) for option in _TO_READ_DATA_SOON]
        kind = ir.FunctionType(ir.VoidType(), [value.type for value in (address, *options)])
        builder.call(builder.module.declare_intrinsic("llvm.prefetch.p0", fnty=kind), [address, *options])
        return context.get_dummy_value()

    return types.void(array, types.int64), emit


for _, _function in inspect.getmembers(vectors, inspect.isfunction):
    inlined(_function)


def as_llvm(kernel: Callable[..., None], examples: tuple[Any, ...]) -> tuple[str, str]:
    """The code for arguments like these, and the name of its entry. That takes the words of a `Kernel`."""
    arguments = numba.typeof(examples)

    @intrinsic
    def unpacked(_: Any, words: types.Type) -> Any:
        def emit(context: Any, builder: ir.IRBuilder, _: Any, values: Any) -> ir.Value:
            return _read(context, builder, arguments, _one_by_one(builder, values[0]))

        return arguments(words), emit

    @numba.cfunc(types.void(types.CPointer(types.int64)), **_OPTIONS)
    def entry(words: Any) -> None:
        kernel(*unpacked(words))

    return entry.inspect_llvm(), entry.native_name


def _one_by_one(builder: ir.IRBuilder, words: ir.Value) -> Iterator[ir.Value]:
    while True:
        yield builder.load(words)
        words = builder.gep(words, [ir.IntType(32)(1)])


def _read(context: Any, builder: ir.IRBuilder, kind: types.Type, words: Iterator[ir.Value]) -> ir.Value:
    """One argument of this `kind`."""
    if isinstance(kind, types.BaseTuple):
        return context.make_tuple(builder, kind, [_read(context, builder, own, words) for own in kind])
    if not isinstance(kind, types.Array):
        return next(words)
    array = context.make_array(kind)(context, builder)
    data = builder.inttoptr(next(words), array.data.type)
    shape = [next(words) for _ in range(kind.ndim)]
    strides = [next(words) for _ in range(kind.ndim)]
    item_size = context.get_abi_sizeof(context.get_data_type(kind.dtype))
    context.populate_array(array, data=data, shape=shape, strides=strides, itemsize=item_size, meminfo=None)
    return array._getvalue()
