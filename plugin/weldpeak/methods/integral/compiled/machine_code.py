"""Runs kernels as machine code, which is compiled on first use and then kept in the user's cache folder.

Numba has a cache of its own, but takes longer to load than the kernels take for a million elements. So it is loaded
only to compile, and its companion llvmlite runs the stored code.
"""

import contextlib
import ctypes
import hashlib
import os
import tempfile
import threading
from collections.abc import Callable, Hashable, Iterator
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any

import llvmlite
import numpy as np
import platformdirs
from llvmlite import binding

from weldpeak.errors import OutputError
from weldpeak.files import write_whole
from weldpeak.mechanics import tip_fields

_ENTRY = "weldpeak_kernel"
_OF_THE_C_LIBRARY = {"atan2"}  # all that a kernel may call
_DIGEST_BYTES = 32
_ONE_AT_A_TIME = threading.Lock()


class NoKernelError(Exception):
    """NumPy must do the work."""


class Kernel:
    """The function `name` of a `module` in `source`. It takes whole numbers, contiguous arrays and tuples of those.

    It frees the interpreter while it runs, and checks no index.
    """

    def __init__(self, module: str, name: str) -> None:
        self._module = f"{__package__}.source.{module}"
        self._name = name
        self._loaded: dict[Hashable, tuple[Callable[[int], None], binding.ExecutionEngine]] = {}

    def __call__(self, *arguments: Any) -> None:
        kinds = _kinds(arguments)
        with _ONE_AT_A_TIME:
            if kinds not in self._loaded:
                self._loaded[kinds] = _load(self._object_code(kinds, arguments))
        words = np.fromiter(_words(arguments), np.int64)
        self._loaded[kinds][0](words.ctypes.data)

    def _object_code(self, kinds: Hashable, examples: tuple[Any, ...]) -> bytes:
        """From its file, which starts with a digest of the rest; or compiled anew, if that is missing or damaged."""
        path = cache_folder() / f"{self._name}-{_digest(repr(kinds).encode()).hex()[:16]}.bin"
        with contextlib.suppress(OSError):
            stored = path.read_bytes()
            if _digest(stored[_DIGEST_BYTES:]) == stored[:_DIGEST_BYTES]:
                return stored[_DIGEST_BYTES:]
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            # Without a place to keep it, compiling on every run would cost more than it saves.
            tempfile.TemporaryFile(dir=path.parent).close()
            code = _compile(getattr(import_module(self._module), self._name), examples)
        except Exception as error:  # as under a Numba that does not suit the installed NumPy
            raise NoKernelError(f"{self._name} cannot be compiled or kept") from error
        with contextlib.suppress(OutputError):
            write_whole({path: lambda draft: draft.write_bytes(_digest(code) + code)})
        return code


def cache_folder() -> Path:
    return Path(os.environ.get("WELDPEAK_CACHE") or platformdirs.user_cache_path("weldpeak", False), _edition())


@cache
def _edition() -> str:
    """Changes with the processor, the compiler, and any source of the kernels or their formulas."""
    sources = [*sorted(Path(__file__).parents[1].rglob("*.py")), Path(tip_fields.__file__)]
    tools = llvmlite.__version__, binding.get_process_triple(), *_processor()
    return _digest(repr(tools).encode() + b"".join(path.read_bytes() for path in sources)).hex()[:16]


def _digest(content: bytes) -> bytes:
    return hashlib.sha256(content).digest()


def _processor() -> tuple[str, str]:
    return binding.get_host_cpu_name(), binding.get_host_cpu_features().flatten()


def _kinds(argument: Any) -> Hashable:
    """All that the code depends on."""
    if isinstance(argument, tuple):
        return tuple(map(_kinds, argument))
    if isinstance(argument, np.ndarray):
        assert argument.flags.c_contiguous
        return _described(argument.dtype), argument.ndim
    assert type(argument) is int
    return int


@cache
def _described(dtype: np.dtype[Any]) -> str:
    return str(dtype.descr)


def _words(argument: Any) -> Iterator[int]:
    """The argument as 64-bit words: an array gives its address, its shape and its strides."""
    if isinstance(argument, tuple):
        for part in argument:
            yield from _words(part)
    elif isinstance(argument, np.ndarray):
        yield from (argument.ctypes.data, *argument.shape, *argument.strides)
    else:
        yield argument


def _machine() -> binding.TargetMachine:
    binding.initialize_native_target()
    binding.initialize_native_asmprinter()
    target = binding.Target.from_triple(binding.get_process_triple())
    return target.create_target_machine(*_processor(), opt=3, jit=True)


def _compile(kernel: Callable[..., None], examples: tuple[Any, ...]) -> bytes:
    from weldpeak.methods.integral.compiled.source.compiler import as_llvm  # loads Numba

    code, entry = as_llvm(kernel, examples)
    module = binding.parse_assembly(code)
    for function in module.functions:
        if not function.is_declaration and function.name != entry:
            function.linkage = binding.Linkage.internal
        elif function.name in _OF_THE_C_LIBRARY:  # so that a call is dropped where its result is not used
            for attribute in "readnone", "nounwind", "willreturn":
                function.add_function_attribute(attribute)
    module.get_function(entry).name = _ENTRY
    # Now LLVM sees that no kernel raises, and drops the calls into Numba that would report it.
    machine = _machine()
    builder = binding.create_pass_builder(machine, binding.create_pipeline_tuning_options(speed_level=2))
    builder.getModulePassManager().run(module, builder)
    needed = {own.name for own in module.functions if own.is_declaration and not own.name.startswith("llvm.")}
    assert needed <= _OF_THE_C_LIBRARY, needed
    return machine.emit_object(module)


def _load(code: bytes) -> tuple[Callable[[int], None], binding.ExecutionEngine]:
    """The entry, and the engine that owns its memory."""
    engine = binding.create_mcjit_compiler(binding.parse_assembly(""), _machine())
    engine.add_object_file(binding.ObjectFileRef.from_data(code))
    engine.finalize_object()
    return ctypes.CFUNCTYPE(None, ctypes.c_void_p)(engine.get_function_address(_ENTRY)), engine
