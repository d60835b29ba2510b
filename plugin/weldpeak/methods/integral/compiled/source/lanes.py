"""A Numba type for sixteen single-precision numbers side by side, on which each operation acts at once.

It follows NumPy's operators, so a formula that is written for arrays compiles to the processor's vector instructions.
Left to itself, Numba would widen each product with a plain number to double precision, and vectorise no such formula.
"""

import itertools
import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import intrinsic, lower_builtin, models, register_model

from weldpeak.methods.integral.compiled.tables import WIDTH

Lanes = Any  # in annotations: it exists only in compiled code

_FLOATS = ir.VectorType(ir.FloatType(), WIDTH)
_INTEGERS = ir.VectorType(ir.IntType(32), WIDTH)
_MANTISSA_BITS = 23
_EXPONENT_BIAS = 127
# A product and a sum may be fused, and a quotient may use a reciprocal. NaN, the mark of a missing value, carries on.
_LICENCES = "contract", "arcp"


class LanesType(types.Type):
    """`element` is the Numba type of each lane."""

    def __init__(self, element: types.Type) -> None:
        super().__init__(name=f"lanes({element})")
        self.element = element


NUMBERS = LanesType(types.float32)
TRUTHS = LanesType(types.boolean)


@register_model(LanesType)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, own: LanesType) -> None:
        super().__init__(manager, own, _FLOATS if own == NUMBERS else ir.VectorType(ir.IntType(1), WIDTH))


def are_lanes(*operands: types.Type) -> bool:
    return any(isinstance(operand, LanesType) for operand in operands)


@intrinsic
def load(_: Any, array: types.Array, index: types.Type) -> Any:
    """`array[index]`: a row of `WIDTH` single-precision numbers."""

    def emit(context: Any, builder: ir.IRBuilder, signature: Any, values: Any) -> ir.Value:
        return builder.load(_row(context, builder, signature, values), align=4)

    return NUMBERS(array, index), emit


@intrinsic
def store(_: Any, array: types.Array, index: types.Type, lanes: LanesType) -> Any:
    """`array[index] = lanes`"""

    def emit(context: Any, builder: ir.IRBuilder, signature: Any, values: Any) -> None:
        builder.store(values[2], _row(context, builder, signature, values), align=4)

    return types.none(array, index, lanes), emit


@intrinsic
def sums_of_three(_: Any, first: LanesType, second: LanesType, third: LanesType) -> Any:
    """`np.sum` of each, in half the instructions: neighbouring lanes are added, and two halves share a vector."""

    def emit(context: Any, builder: ir.IRBuilder, signature: Any, values: Any) -> ir.Value:
        def halved(one: ir.Value, other: ir.Value) -> ir.Value:
            even, odd = (_INTEGERS(list(range(start, 2 * WIDTH, 2))) for start in (0, 1))
            return builder.fadd(builder.shuffle_vector(one, other, even), builder.shuffle_vector(one, other, odd))

        quarters = halved(halved(values[0], values[1]), halved(values[2], values[2]))
        for _ in range(WIDTH.bit_length() - 3):
            quarters = halved(quarters, quarters)
        sums = [builder.extract_element(quarters, ir.IntType(32)(lane)) for lane in range(3)]
        return context.make_tuple(builder, signature.return_type, sums)

    return types.UniTuple(types.float32, 3)(first, second, third), emit


def _row(context: Any, builder: ir.IRBuilder, signature: Any, values: Any) -> ir.Value:
    array_type, index_type = signature.args[:2]
    assert array_type.dtype == types.float32
    assert array_type.ndim == len(index_type) + 1
    array = context.make_array(array_type)(context, builder, values[0])
    given = zip(cgutils.unpack_tuple(builder, values[1]), index_type, strict=True)
    index = [context.cast(builder, value, own, types.intp) for value, own in given]
    first = cgutils.get_item_pointer(context, builder, array_type, array, [*index, context.get_constant(types.intp, 0)])
    return builder.bitcast(first, _FLOATS.as_pointer())


def _define(function: Callable[..., Any], emit: Callable[..., ir.Value], result: types.Type = NUMBERS) -> None:
    """Lets `function` take lanes. `emit` gives its instructions, with each plain number spread over all lanes."""

    @infer_global(function)
    class _Typing(AbstractTemplate):
        def generic(self, operands: tuple[types.Type, ...], _: object) -> Any:
            return result(*operands) if are_lanes(*operands) else None

    def lower(context: Any, builder: ir.IRBuilder, signature: Any, values: Any) -> ir.Value:
        return emit(builder, *(_spread(context, builder, *own) for own in zip(values, signature.args, strict=True)))

    for kinds in itertools.product([LanesType, types.Number], repeat=emit.__code__.co_argcount - 1):
        if LanesType in kinds:
            lower_builtin(function, *kinds)(lower)


def _spread(context: Any, builder: ir.IRBuilder, value: ir.Value, own: types.Type) -> ir.Value:
    if are_lanes(own):
        return value
    single = context.cast(builder, value, own, types.float32)
    in_first_lane = builder.insert_element(_FLOATS(None), single, ir.IntType(32)(0))
    return builder.shuffle_vector(in_first_lane, in_first_lane, _INTEGERS(None))


def _llvm(builder: ir.IRBuilder, name: str, *operands: ir.Value, result: ir.Type = _FLOATS, flags: Any = ()) -> Any:
    """Calls one of LLVM's own functions on vectors."""
    signature = ir.FunctionType(result, [operand.type for operand in operands])
    function = cgutils.get_or_insert_function(builder.module, signature, f"llvm.{name}.v{WIDTH}f32")
    return builder.call(function, operands, fastmath=flags)


def _across(builder: ir.IRBuilder, name: str, *operands: ir.Value, flag: str) -> ir.Value:
    return _llvm(builder, f"vector.reduce.{name}", *operands, result=ir.FloatType(), flags=[flag])


def _binary_exponent(builder: ir.IRBuilder, positive: ir.Value) -> ir.Value:
    biased = builder.lshr(builder.bitcast(positive, _INTEGERS), _INTEGERS([_MANTISSA_BITS] * WIDTH))
    return builder.sitofp(builder.sub(biased, _INTEGERS([_EXPONENT_BIAS] * WIDTH)), _FLOATS)


def _power_of_two(builder: ir.IRBuilder, whole: ir.Value) -> ir.Value:
    biased = builder.add(builder.fptosi(whole, _INTEGERS), _INTEGERS([_EXPONENT_BIAS] * WIDTH))
    return builder.bitcast(builder.shl(biased, _INTEGERS([_MANTISSA_BITS] * WIDTH)), _FLOATS)


def binary_exponent(positive: Lanes) -> Lanes:
    return np.floor(np.log2(positive))


def power_of_two(whole: Lanes) -> Lanes:
    """For exponents that single precision can hold."""
    return np.exp2(whole)


_define(operator.add, lambda builder, a, b: builder.fadd(a, b, flags=_LICENCES))
_define(operator.iadd, lambda builder, a, b: builder.fadd(a, b, flags=_LICENCES))
_define(operator.sub, lambda builder, a, b: builder.fsub(a, b, flags=_LICENCES))
_define(operator.mul, lambda builder, a, b: builder.fmul(a, b, flags=_LICENCES))
_define(operator.truediv, lambda builder, a, b: builder.fdiv(a, b, flags=_LICENCES))
_define(operator.neg, lambda builder, a: builder.fneg(a))
_define(operator.lt, lambda builder, a, b: builder.fcmp_ordered("<", a, b), TRUTHS)
_define(operator.gt, lambda builder, a, b: builder.fcmp_ordered(">", a, b), TRUTHS)
_define(np.where, lambda builder, condition, a, b: builder.select(condition, a, b))
_define(np.minimum, lambda builder, a, b: builder.select(builder.fcmp_ordered("<", a, b), a, b))
_define(np.maximum, lambda builder, a, b: builder.select(builder.fcmp_ordered(">", a, b), a, b))
_define(np.abs, lambda builder, a: _llvm(builder, "fabs", a))
_define(np.sqrt, lambda builder, a: _llvm(builder, "sqrt", a))
_define(np.rint, lambda builder, a: _llvm(builder, "rint", a))
_define(np.copysign, lambda builder, a, b: _llvm(builder, "copysign", a, b))
_define(np.min, lambda builder, a: _across(builder, "fmin", a, flag="nnan"), types.float32)
_define(np.max, lambda builder, a: _across(builder, "fmax", a, flag="nnan"), types.float32)
_define(binary_exponent, _binary_exponent)
_define(power_of_two, _power_of_two)
