"""Machine code in this process."""

import ctypes
import weakref
from typing import Any

import llvmlite.binding as llvm
import numpy as np

from eoskit._base.arrays import Array
from eoskit._compiler.codegen import ADJUSTABLE, Writer

_SIGNATURE = ctypes.CFUNCTYPE(None, ctypes.c_double, ctypes.c_double, *[ctypes.c_void_p] * 4)


def _target(optimised: bool) -> Any:
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    return llvm.Target.from_triple(llvm.get_process_triple()).create_target_machine(
        cpu=llvm.get_host_cpu_name(),
        features=llvm.get_host_cpu_features().flatten(),
        opt=2 if optimised else 0,
        jit=True,
    )


class Kernel:
    """An object file's code, which lives as long as this object. Its memo must start as NaN."""

    def __init__(self, code: bytes, memo_size: int) -> None:
        self._code, self.memo_size, context = code, memo_size, llvm.create_context()
        engine = llvm.create_mcjit_compiler(llvm.parse_assembly("", context), _target(False))
        # As attributes, the garbage collector could free the context before the engine that uses it.
        weakref.finalize(self, _release, engine, context).atexit = False
        engine.add_object_file(llvm.ObjectFileRef.from_data(code))
        engine.finalize_object()
        self.address: int = engine.get_function_address("kernel")
        self._pointer: int = engine.get_global_value_address(ADJUSTABLE)

    def reading(self, adjustable: Array) -> "Kernel":
        """Itself, told where its adjustable parameters are. A pickle forgets that."""
        if self._pointer:
            self._adjustable = adjustable
            ctypes.c_void_p.from_address(self._pointer).value = adjustable.ctypes.data
        return self

    def __reduce__(self) -> tuple[object, ...]:
        return Kernel, (self._code, self.memo_size)

    def __call__(self, T: float, rho: float, n: Array, size: int) -> Array:
        """For Python, and a kernel without guards. `size` is the number of outputs."""
        n, out, memo = np.array(n, dtype=float), np.empty(size), np.full(self.memo_size, np.nan)
        _SIGNATURE(self.address)(T, rho, n.ctypes.data, out.ctypes.data, memo.ctypes.data, None)
        return out


def _release(engine: llvm.ExecutionEngine, context: llvm.ContextRef) -> None:
    engine.close()
    context.close()


def assembled(writer: Writer) -> Kernel:
    with (
        _target(writer.optimised) as target,
        llvm.create_context() as context,
        llvm.parse_assembly(writer.text(), context) as module,
    ):
        module.triple, module.data_layout = target.triple, str(target.target_data)
        module.verify()
        return Kernel(target.emit_object(module), writer.memo_size).reading(writer.adjustable)
