"""How Numba compiles a kernel.

Numba would optimise each step and make machine code of it, and then do both again in every caller.
Here a step is only translated, and a kernel is optimised once, with all its steps.
"""

from copy import copy
from functools import cache
from types import CodeType
from typing import Any

import llvmlite.binding as llvm
from numba.core import ir, ir_utils, typed_passes, types, untyped_passes
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import CompilerBase, DefaultPassBuilder
from numba.core.compiler_machinery import FunctionPass, register_pass

from ner.arrays.lowering import Lower


@cache
def _expect_short_loops() -> None:
    """Most of ours have a few rounds, and unrolling those of unknown length slows them."""
    for option in ("unroll-runtime", "unroll-allow-partial", "enable-epilogue-vectorization"):
        llvm.set_option("", f"--{option}=false")
    llvm.set_option("", "--force-vector-interleave=1")


class _StepLibrary(JITCodeLibrary):
    def _optimize_functions(self, ll_module: Any) -> None:
        ll_module.data_layout = self._codegen._data_layout

    def finalize(self) -> None:
        self._finalized = True


class _KernelLibrary(_StepLibrary):
    def finalize(self) -> None:
        own = {function.name for function in self.get_defined_functions()}
        # Callers come first, because the linker takes only what is called already.
        for library in reversed(_callees_first(self, {})):
            self._reload_init.update(library._reload_init)
            self._final_module.link_in(library._get_module_for_linking(), preserve=True)
        for function in self.get_defined_functions():
            if function.name not in own:
                function.linkage = "internal"  # so that LLVM may drop the arguments it never reads
        _expect_short_loops()
        builder = self._codegen._pass_builder()
        builder.getModulePassManager().run(self._final_module, builder)
        self._finalize_final_module()

    def _get_module_for_linking(self) -> Any:
        """Nothing is linked to a kernel. Numba stores this module, and reads the names in it."""
        names = (function.name for function in self.get_defined_functions())
        return llvm.parse_assembly("".join(f'@"{name}" = global i8 0\n' for name in names))


def _callees_first(library: Any, found: dict[Any, None]) -> dict[Any, None]:
    for callee in library._linking_libraries:
        if callee not in found:
            if isinstance(callee, _StepLibrary):  # Numba's own hold their callees
                _callees_first(callee, found)
            found[callee] = None
    return found


@register_pass(mutates_CFG=False, analysis_only=False)
class _FoldOrd(FunctionPass):
    """`ord("a")` is a number. Numba would compile a part of its strings to find that out."""

    _name = "varlik_fold_ord"

    def __init__(self) -> None:
        super().__init__()

    def run_pass(self, state: Any) -> bool:
        code = state.func_ir

        def value_of(variable: Any) -> Any:
            return getattr(ir_utils.guard(ir_utils.get_definition, code, variable), "value", None)

        for block in code.blocks.values():
            for assignment in block.find_insts(ir.Assign):
                call = assignment.value
                if getattr(call, "op", None) == "call" and value_of(call.func) is ord:
                    letter = value_of(call.args[0])
                    if isinstance(letter, str):
                        assignment.value = ir.Const(ord(letter), assignment.loc)
        code._definitions = ir_utils.build_definitions(code.blocks)
        return True


@register_pass(mutates_CFG=True, analysis_only=False)
class _Lowering(typed_passes.BaseNativeLowering):
    _name = "varlik_lowering"
    lowering_class = Lower

    def run_pass(self, state: Any) -> bool:
        is_step = state.flags.no_compile = state.flags.no_cpython_wrapper
        kind = _StepLibrary if is_step else _KernelLibrary
        state.library = kind(state.targetctx.codegen(), state.func_id.func_qualname)
        state.library.enable_object_caching()
        super().run_pass(state)
        if is_step:
            # Numba finds a callee by its entry point, so each needs one of its own.
            def entry_point(*_: object) -> None:
                raise TypeError("only a kernel can call a step")

            state.cr = state.cr._replace(cfunc=entry_point)
            state.targetctx.insert_user_function(entry_point, state.cr.fndesc, [state.library])
        return True


@cache
def _remembering(context: Any) -> Any:
    """Numba's typing context would work out `a + b` anew at each use, in each of its rounds."""
    known: dict[Any, Any] = {}

    def resolve(function: Any, args: Any, kws: Any) -> Any:
        if kws or not all(isinstance(each, types.Type) for each in args):
            return context.resolve_function_type(function, args, kws)
        if (key := (function, *args)) not in known:
            known[key] = context.resolve_function_type(function, args, kws)
        return known[key]

    own = copy(context)
    own.resolve_function_type = resolve
    return own


class Compiler(CompilerBase):
    def define_pipelines(self) -> list[Any]:
        self.state.typingctx = _remembering(self.state.typingctx)
        manager = DefaultPassBuilder.define_nopython_pipeline(self.state)
        manager.add_pass_after(_FoldOrd, untyped_passes.IRProcessing)
        # These serve expressions over whole arrays, `with` and inner functions.
        needless = {typed_passes.NopythonRewrites, untyped_passes.WithLifting}
        if not any(isinstance(each, CodeType) for each in self.state.func_id.code.co_consts):
            needless.add(untyped_passes.InlineClosureLikes)
        manager.passes = [
            (_Lowering if each is typed_passes.NativeLowering else each, about)
            for each, about in manager.passes
            if each not in needless
        ]
        manager.finalize()
        return [manager]
