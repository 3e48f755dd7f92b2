"""Compiles a kernel and everything that it calls as one unit.

numba optimises and emits each function together with all below it, so a deep call tree is compiled many
times over. Here a callee stops at LLVM's intermediate form, and only what Python calls becomes machine code.
"""

from typing import Any

import llvmlite.binding as llvm
from numba.core import codegen, compiler, compiler_machinery, ir, types, untyped_passes
from numba.core.ir_utils import build_definitions
from numba.core.registry import CPUDispatcher
from numba.core.types.misc import unliteral


class _Library(codegen.JITCodeLibrary):
    def add_linking_library(self, library: Any) -> None:
        library._ensure_finalized()
        below = library._linking_libraries if isinstance(library, _CalleeLibrary) else []
        # The linker drops what nothing calls yet, so a callee must come after all its callers.
        last_first = dict.fromkeys(reversed([*self._linking_libraries, library, *below]))
        self._linking_libraries: list[Any] = list(reversed(last_first))

    def _optimize_functions(self, module: Any) -> None:
        # The whole unit is optimised at the end, so here it is enough to clear away the stack slots.
        module.data_layout, passes = self._codegen._data_layout, llvm.create_new_module_pass_manager()
        passes.add_sroa_pass()
        passes.add_simplify_cfg_pass()
        passes.add_instruction_combine_pass()
        passes.run(module, llvm.create_pass_builder(self._codegen._tm, llvm.create_pipeline_tuning_options()))

    def _optimize_final_module(self) -> None:
        # Most loops run over a few products or stops, and unrolling or vectorising those costs time.
        tuning = llvm.create_pipeline_tuning_options(speed_level=3)
        tuning.loop_unrolling = tuning.loop_vectorization = tuning.loop_interleaving = False
        builder = llvm.create_pass_builder(self._codegen._tm, tuning)
        builder.getModulePassManager().run(self._final_module, builder)


class _CalleeLibrary(_Library):
    def finalize(self) -> None:
        self._finalized = True


@compiler_machinery.register_pass(mutates_CFG=False, analysis_only=False)
class _SwitchOff(compiler_machinery.FunctionPass):
    """Makes constants of the switches that are off in the arguments' types, so that numba prunes their branches."""

    _name = "switch_off"

    def __init__(self) -> None:
        super().__init__()

    def run_pass(self, state: Any) -> bool:
        off = {name for kind in state.args for name in getattr(kind, "switches_off", ())}
        for block in state.func_ir.blocks.values():
            for statement in block.find_insts(ir.Assign):
                value = statement.value
                if isinstance(value, ir.Expr) and value.op == "getattr" and value.attr in off:
                    statement.value = ir.Const(False, value.loc)
        state.func_ir._definitions = build_definitions(state.func_ir.blocks)
        return True


class _Compiler(compiler.Compiler):
    def define_pipelines(self) -> Any:
        state = self.state
        kind = _CalleeLibrary if state.flags.no_compile else _Library
        state.library = kind(state.targetctx.codegen(), state.func_id.func_qualname)
        state.library.enable_object_caching()
        (pipeline,) = super().define_pipelines()
        pipeline.add_pass_after(_SwitchOff, untyped_passes.WithLifting)
        pipeline.finalize()
        return [pipeline]


class _Callee(CPUDispatcher):
    def add_overload(self, compiled: Any) -> None:
        # With no machine code, any unique object can stand for the entry point.
        self.overloads[compiled.signature.args] = compiled = compiled._replace(entry_point=object())
        self.targetctx.insert_user_function(compiled.entry_point, compiled.fndesc, [compiled.library])


class Kernel(CPUDispatcher):
    def __init__(self, function: Any, inlined: bool) -> None:
        options = {"nopython": True, "_nrt": False, "no_cfunc_wrapper": True, "error_model": "numpy"}
        super().__init__(function, targetoptions=options | {"nogil": True}, pipeline_class=_Compiler)
        self.inlined = inlined
        options |= {"no_cpython_wrapper": True, "forceinline": inlined}
        self._callee = _Callee(function, targetoptions=options, pipeline_class=_Compiler)
        self._callee._compiler._customize_flags = _without_machine_code

    def get_call_template(self, args: Any, kws: Any) -> Any:
        # numba would compile a callee again for each constant and each integer width passed to it.
        plain = (types.int64 if kind == types.uint32 else unliteral(kind) for kind in args)
        return self._callee.get_call_template(tuple(plain), kws)

    def get_overload(self, signature: Any) -> Any:
        return self._callee.get_overload(signature)


def _without_machine_code(flags: Any) -> Any:
    flags.no_compile = True
    return flags
