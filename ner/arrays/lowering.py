"""From Numba's typed code to LLVM's, with far fewer instructions than Numba's own way.

Numba copies an array, or a whole tuple of them, through the stack at every use. LLVM removes the
copies again, and that took most of the time of compiling.
"""

import operator
from collections import Counter
from typing import Any

from numba import types
from numba.core import cgutils, ir, lowering
from numba.core.analysis import compute_cfg_from_blocks


def _unsigned(index: Any) -> Any:
    if isinstance(index, types.Tuple | types.UniTuple):
        return types.Tuple([_unsigned(each) for each in index.types])
    return types.uintp if isinstance(index, types.Integer) else index


def _has_negative_constant(statement: Any) -> bool:
    """Whether the statement indexes with one."""
    node = statement.value if isinstance(statement, ir.Assign) else statement
    if not isinstance(node, ir.StaticSetItem) and getattr(node, "op", None) != "static_getitem":
        return False
    places = node.index if isinstance(node.index, tuple) else [node.index]
    return any(isinstance(place, int) and place < 0 for place in places)


class Lower(lowering.Lower):
    """Only a constant index counts from the end. For all, that would cost a fifth of the time."""

    def init(self) -> None:
        super().init()
        # What only the first block assigns, such as an argument, needs no place on the stack.
        assigned = Counter(
            each.target.name
            for block in self.blocks.values()
            for each in block.find_insts(ir.Assign)
        )
        first = (each.target.name for each in self.blocks[self.firstblk].find_insts(ir.Assign))
        self._singly_assigned_vars |= {name for name in first if assigned[name] == 1}

    def pre_lower(self) -> None:
        super().pre_lower()
        # Inlined, a step's loops would share the registers with all that its caller holds.
        if not self.flags.forceinline and compute_cfg_from_blocks(self.func_ir.blocks).loops():
            self.function.attributes.add("noinline")

    def lower_inst(self, inst: Any) -> None:
        if not isinstance(inst, ir.Del):
            self._is_from_end = _has_negative_constant(inst)
            super().lower_inst(inst)

    def lower_getitem(self, resty: Any, expr: Any, value: Any, index: Any, signature: Any) -> Any:
        if (cell := self._cell(value, index)) is not None:
            dtype = self.typeof(value.name).dtype
            item = self.context.unpack_value(self.builder, dtype, cell)
            return self.context.cast(self.builder, item, dtype, resty)
        return super().lower_getitem(resty, expr, value, index, self._from_start(signature))

    def lower_setitem(self, target: Any, index: Any, value: Any, signature: Any) -> Any:
        if (cell := self._cell(target, index)) is None:
            return super().lower_setitem(target, index, value, self._from_start(signature))
        dtype = self.typeof(target.name).dtype
        return self.context.pack_value(self.builder, dtype, self._as(value, dtype), cell)

    def lower_call(self, resty: Any, expr: Any) -> Any:
        if getattr(self.typeof(expr.func.name), "typing_key", None) is len:
            (array,) = expr.args
            if isinstance(self.typeof(array.name), types.Array):
                length = self._sizes(array, "shape")[0]
                return self.context.cast(self.builder, length, types.intp, resty)
        return super().lower_call(resty, expr)

    def lower_binop(self, resty: Any, expr: Any, op: Any) -> Any:
        if op is not operator.contains:
            return super().lower_binop(resty, expr, op)
        members, sought = self.typeof(expr.lhs.name), self.typeof(expr.rhs.name)
        if not isinstance(members, types.BaseTuple) or not all(
            isinstance(each, types.Integer) for each in (*members, sought)
        ):
            return super().lower_binop(resty, expr, op)
        found, wanted = cgutils.false_bit, self._as(expr.rhs, types.int64)
        for member in self._numbers(expr.lhs):
            found = self.builder.or_(found, self.builder.icmp_signed("==", member, wanted))
        return self.context.cast(self.builder, found, types.boolean, resty)

    def _as(self, variable: Any, kind: Any) -> Any:
        value = self.loadvar(variable.name)
        return self.context.cast(self.builder, value, self.typeof(variable.name), kind)

    def _numbers(self, variable: Any) -> list[Any]:
        """A whole number, or those of a tuple, in 64 bits."""
        kinds = self.typeof(variable.name)
        if isinstance(kinds, types.Integer):
            return [self._as(variable, types.int64)]
        values = cgutils.unpack_tuple(self.builder, self.loadvar(variable.name), len(kinds))
        pairs = zip(values, kinds, strict=True)
        return [self.context.cast(self.builder, *pair, types.int64) for pair in pairs]

    def _field(self, array: Any, name: str) -> Any:
        model = self.context.data_model_manager[self.typeof(array.name)]
        return self.builder.extract_value(self.loadvar(array.name), model.get_field_position(name))

    def _sizes(self, array: Any, name: str) -> list[Any]:
        return cgutils.unpack_tuple(self.builder, self._field(array, name))

    def _from_start(self, signature: Any) -> Any:
        array, kind, *value = signature.args
        if not isinstance(array, types.Array) or self._is_from_end:
            return signature
        return signature.replace(args=(array, _unsigned(kind), *value))

    def _cell(self, array: Any, index: Any) -> Any:
        """The address of one number in an array, or None if the index means anything else."""
        kind, places = self.typeof(array.name), self.typeof(index.name)
        places = places if isinstance(places, types.BaseTuple) else [places]
        if (
            not (
                isinstance(kind, types.Array)
                and isinstance(kind.dtype, types.Number | types.Boolean)
                and kind.aligned
                and len(places) == kind.ndim
                and all(isinstance(place, types.Integer) for place in places)
            )
            or self._is_from_end
        ):
            return None
        is_checked, is_packed = self.context.enable_boundscheck, kind.layout in "CF"
        return cgutils.get_item_pointer2(
            self.context,
            self.builder,
            self._field(array, "data"),
            self._sizes(array, "shape"),
            None if is_packed else self._sizes(array, "strides"),
            kind.layout,
            self._numbers(index),
            boundscheck=is_checked,
        )
