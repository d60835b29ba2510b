"""Compiles a kernel on its first use, keeps the machine code in the user's cache folder, and loads it from there.

Numba has a cache of its own, but takes longer to load than the kernels take for a million elements. So it is loaded
only to compile, and its companion llvmlite runs the stored code.
"""

import contextlib
import ctypes
import hashlib
import logging
import os
import tempfile
from collections.abc import Callable
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any

import llvmlite
import platformdirs
from llvmlite import binding

from weldpeak.errors import OutputError
from weldpeak.files import write_whole

_PACKAGE = Path(__file__).parents[1]
_ENTRY = "weldpeak_kernel"
_OF_THE_C_LIBRARY = {"atan2"}  # all that a kernel may call
_DIGEST_BYTES = 32
_ENGINES: list[binding.ExecutionEngine] = []  # they own the memory of the loaded code


def entry_of(
    module: str, name: str, uses: tuple[str, ...], kinds: str, examples: tuple[Any, ...]
) -> Callable[[int], None]:
    """The code of a `Kernel` for arguments of these `kinds`, as a function of the address of their words.

    Its file starts with a digest of the rest. If that is missing or damaged, it is compiled for the `examples`.
    """
    own_folder = "/".join(module.split(".")[1:-1])
    sources = b"".join(map(_digest_of_files, ["kernels/*.py", f"{own_folder}/*.py", *uses]))
    path = cache_folder() / f"{name}-{_digest(f'{module} {kinds}'.encode() + sources).hex()[:16]}.bin"
    with contextlib.suppress(OSError):
        stored = path.read_bytes()
        if _digest(stored[_DIGEST_BYTES:]) == stored[:_DIGEST_BYTES]:
            return _load(stored[_DIGEST_BYTES:])
    path.parent.mkdir(parents=True, exist_ok=True)
    # Without a place to keep it, compiling on every run would cost more than it saves.
    tempfile.TemporaryFile(dir=path.parent).close()
    logging.getLogger(__name__).info("Compiling for this machine, which only the first large run does: %s", name)
    code = _compile(getattr(import_module(module), name), examples)
    with contextlib.suppress(OutputError):
        write_whole({path: lambda draft: draft.write_bytes(_digest(code) + code)})
    return _load(code)


def cache_folder() -> Path:
    return Path(os.environ.get("WELDPEAK_CACHE") or platformdirs.user_cache_path("weldpeak", False), _edition())


@cache
def _edition() -> str:
    """Changes with the processor and the compiler."""
    return _digest(repr((llvmlite.__version__, binding.get_process_triple(), _processor())).encode()).hex()[:16]


@cache
def _digest_of_files(pattern: str) -> bytes:
    paths = sorted(_PACKAGE.glob(pattern))
    assert paths, pattern
    return _digest(b"".join(path.read_bytes() for path in paths))


def _digest(content: bytes) -> bytes:
    return hashlib.sha256(content).digest()


@cache
def _processor() -> tuple[str, str]:
    return binding.get_host_cpu_name(), binding.get_host_cpu_features().flatten()


def _machine() -> binding.TargetMachine:
    binding.initialize_native_target()
    binding.initialize_native_asmprinter()
    target = binding.Target.from_triple(binding.get_process_triple())
    return target.create_target_machine(*_processor(), opt=3, jit=True)


def _compile(kernel: Callable[..., None], examples: tuple[Any, ...]) -> bytes:
    from weldpeak.kernels.compiler import as_llvm  # loads Numba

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


def _load(code: bytes) -> Callable[[int], None]:
    engine = binding.create_mcjit_compiler(binding.parse_assembly(""), _machine())
    engine.add_object_file(binding.ObjectFileRef.from_data(code))
    engine.finalize_object()
    _ENGINES.append(engine)
    return ctypes.CFUNCTYPE(None, ctypes.c_void_p)(engine.get_function_address(_ENTRY))
