"""What LLVM makes of the row kernels."""

import platform
import re
from importlib import import_module

import numba
import pytest

from entrofit.runtime.numerics.calls import KERNEL

PACKED_SUM = re.compile(r"fadd reassoc[a-z ]* <\d+ x double>")
PACKED = re.compile(r"\b(v?(mul|add)pd|vfmadd\d+pd)\b|\bf(mla|mul|add)(\.2d|\s+v\d+\.2d)")
LIBM = re.compile(r"^\s+[a-z].*\b_?(exp|expm1|log|log1p|pow|erfc?)\b", re.MULTILINE)


@pytest.mark.skipif(
    platform.machine().lower() not in {"x86_64", "amd64", "aarch64", "arm64"},
    reason="the packed instructions of this processor are not listed",
)
@pytest.mark.parametrize(
    ("family", "kernel"),
    [
        ("weibull", "interval_2"),
        ("inverse_weibull", "exact_3"),
        ("generalized_inverse_exponential", "right_2"),
        ("generalized_half_normal", "right_2"),
        ("burr_xii", "exact_2"),
    ],
)
def test_a_row_kernel_is_vectorised(family, kernel):
    function = getattr(import_module(f"entrofit.generated.models.{family}"), kernel)
    # Cached code cannot be inspected, so this compiles a copy with the same options.
    copy = numba.njit(KERNEL, fastmath={"contract"}, error_model="numpy")(function)
    assembly = copy.inspect_asm(copy.signatures[0])
    assert PACKED_SUM.search(copy.inspect_llvm(copy.signatures[0]))
    assert PACKED.search(assembly)
    assert not LIBM.search(assembly)
