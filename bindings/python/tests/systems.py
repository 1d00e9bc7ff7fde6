"""What the tests need from the operating system, on each of the five targets."""

import sys

import psutil
import pytest

needs_fork = pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot fork")
needs_signals = pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot send Ctrl-C to one process alone")
needs_address_limit = pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces ulimit -v")


def limit_addresses(size):
    import resource

    resource.setrlimit(resource.RLIMIT_AS, (size, size))


def peak_memory():
    """In bytes, since this program started."""
    if sys.platform == "win32":
        return psutil.Process().memory_info().peak_wset
    if sys.platform == "darwin":
        import resource

        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    # Linux starts ru_maxrss at the parent's size, which would hide any growth below that.
    with open("/proc/self/status") as status:
        return 1024 * next(int(line.split()[1]) for line in status if line.startswith("VmHWM"))


def processor_features():
    """As NumPy found them, under names such as AVX2."""
    module = sys.modules.get("numpy._core._multiarray_umath") or sys.modules["numpy.core._multiarray_umath"]
    return {name for name, present in module.__cpu_features__.items() if present}
