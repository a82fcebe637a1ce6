"""Functions that only compiled code calls, built without the work that only an entry point needs.

Numba optimises every function together with all that it calls, and turns each into machine code, so a function five
calls deep is compiled six times. Here a subroutine is only translated and tidied. The entry point that reaches it
links it, and optimises the whole once. This module uses Numba's private compiler interfaces.
"""

from collections.abc import Callable
from functools import cache
from typing import Any, Literal

import llvmlite.binding as llvm
from llvmlite import ir
from numba.core import codegen, compiler, types
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import cpu_target
from numba.core.typing.templates import AbstractTemplate, infer_global, signature
from numba.core.utils import pysignature
from numba.extending import lower_builtin


class _Tidied(codegen.JITCodeLibrary):  # type: ignore[misc]
    """LLVM code whose functions are only tidied one by one, since they are optimised together once all are linked."""

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout
        passes = llvm.create_new_module_pass_manager()
        passes.add_sroa_pass()
        passes.add_simplify_cfg_pass()
        passes.add_dead_code_elimination_pass()
        passes.run(module, self._codegen._pass_builder())


class EntryCompiler(compiler.Compiler):  # type: ignore[misc]
    """Compiles an entry point without Numba's first round of optimising each function by itself."""

    def compile_extra(self, func: Callable[..., Any]) -> Any:
        self.state.library = _Tidied(self.state.targetctx.codegen(), func.__qualname__)
        self.state.library.enable_object_caching()
        return super().compile_extra(func)


class _Unoptimised(_Tidied):
    """The LLVM code of one subroutine, which is linked into others and never run by itself."""

    def finalize(self) -> None:
        self._finalized = True

    def with_all_it_calls(self) -> list[Any]:
        return [self, *self._linking_libraries]


class _DistinctNode(ir.MDValue):  # type: ignore[misc]
    """A node of metadata that LLVM does not merge with equal ones. `{}` in its text stands for the node itself."""

    def __init__(self, module: Any, text: str) -> None:
        super().__init__(module, (), str(len(module.metadata)))
        self._text = text.format(self.get_reference())

    def descr(self, buf: list[str]) -> None:
        buf.append(f"distinct !{{{self._text}}}\n")


class _WithIndependentLoops(_Unoptimised):
    """Tells LLVM that the turns of each loop are independent, so that it needs no checks that arrays overlap.

    LLVM takes a loop's properties from the branch that closes it, and ignores them on the other branches.
    """

    wants_masks = False

    def add_ir_module(self, module: Any) -> None:
        accesses = _DistinctNode(module, "")
        has_avx512 = "+avx512f" in self._codegen._tm_features
        masked = self.wants_masks and has_avx512  # elsewhere masks may be slow
        vectors_a_turn = 1 if self.wants_masks or has_avx512 else 2  # two narrow ones hide each other's latency
        properties = (
            ["llvm.loop.parallel_accesses", accesses],
            ["llvm.loop.vectorize.predicate.enable", ir.IntType(1)(masked)],
            ["llvm.loop.interleave.count", ir.IntType(32)(vectors_a_turn)],
            ["llvm.loop.unroll.disable"],
        )
        loop = _DistinctNode(module, ", ".join(["{}", *(module.add_metadata(it).get_reference() for it in properties)]))
        for step in (step for function in module.functions for block in function.blocks for step in block.instructions):
            if isinstance(step, ir.LoadInstr | ir.StoreInstr | ir.CallInstr):
                step.set_metadata("llvm.access.group", accesses)
            elif isinstance(step, ir.Branch | ir.ConditionalBranch):
                step.set_metadata("llvm.loop", loop)
        super().add_ir_module(module)


class _WithMaskedLoops(_WithIndependentLoops):
    """A loop's last turns take part of a vector, where they would otherwise go one by one."""

    wants_masks = True


Loops = Literal["any", "independent", "masked"]
_LIBRARIES = {"any": _Unoptimised, "independent": _WithIndependentLoops, "masked": _WithMaskedLoops}


@cache
def _translated(
    function: Callable[..., Any], arguments: tuple[Any, ...], inline: bool, fastmath: frozenset[str], loops: Loops
) -> Any:
    flags = compiler.Flags()
    options = {
        "nopython": True,
        "error_model": "numpy",
        "_nrt": False,
        "forceinline": inline,
        "fastmath": set(fastmath) or False,
    }
    cpu_target.options.parse_as_flags(flags, options)
    flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = True
    flags.enable_pyobject = flags.enable_looplift = False
    contexts = cpu_target.typing_context, cpu_target.target_context
    library = _LIBRARIES[loops](contexts[1].codegen(), function.__qualname__)
    with global_compiler_lock:
        return compiler.compile_extra(*contexts, function, arguments, None, flags, {}, library)


def register(
    function: Callable[..., Any],
    inline: bool,
    fastmath: frozenset[str] = frozenset(),
    body_for: Callable[[Any], Callable[..., Any]] | None = None,
    loops: Loops = "any",
) -> None:
    """Let compiled code call the function. `body_for` finds another body from the type of the first argument."""

    def translated(arguments: tuple[Any, ...]) -> Any:
        return _translated(body_for(arguments[0]) if body_for else function, arguments, inline, fastmath, loops)

    class Typing(AbstractTemplate):  # type: ignore[misc]
        key = staticmethod(function)

        def generic(self, args: tuple[Any, ...], kws: dict[str, Any]) -> Any:
            parameters = pysignature(function)
            arguments = tuple(map(types.unliteral, parameters.bind(*args, **kws).args))  # type: ignore[attr-defined]
            return signature(translated(arguments).signature.return_type, *arguments).replace(pysig=parameters)

    def call(context: Any, builder: Any, typed: Any, values: Any) -> Any:
        result = translated(tuple(typed.args))
        context.add_linking_libs(result.library.with_all_it_calls())
        # LLVM links only what is wanted so far, so each library must come after the last one that calls it.
        linked = context.active_code_library._linking_libraries
        linked[:] = reversed(dict.fromkeys(reversed(linked)))
        return context.call_internal(builder, result.fndesc, typed, values)

    infer_global(function, types.Function(Typing))
    lower_builtin(function, types.VarArg(types.Any))(call)  # type: ignore[attr-defined]
