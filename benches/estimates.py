"""Cycles per vector of the binary64 kernels' inner loops, as llvm-mca estimates them.

python3 benches/estimates.py llvm-mca-19

Run it from the checkout's root. The AArch64 code comes from .ci/cargo-aarch64.
"""

import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

ITERATIONS = 200
INTEL = ["skylake-avx512", "icelake-server", "sapphirerapids"]
ARM = ["cortex-a55", "cortex-a72", "neoverse-n1", "neoverse-v1", "neoverse-v2"]
# Each back end with its registers, and the cores that would choose it.
BACKENDS = [
    ("avx512", "zmm", "x86_64", ["znver4", "znver5", *INTEL]),
    ("avx2", "ymm", "x86_64", ["haswell", "skylake", "alderlake"]),
    ("sse2", "xmm", "x86_64", ["nehalem", "sandybridge"]),
    ("neon", ".2d", "aarch64", ARM),
]


def assembly(cargo: str) -> str:
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder) / "ufp.s"
        build = [cargo, "rustc", "-q", "-p", "ufp", "--release", "--lib", "--no-default-features"]
        flags = ["--emit", f"asm={output}", "-C", "codegen-units=1"]
        subprocess.run([*build, "--", *flags], check=True)
        # The kernels of the units are all inline assembly, and no other loop is.
        return "".join(re.findall(r"APP\n(.*?)NO_APP\n", output.read_text(), re.DOTALL))


def loops(text: str) -> Iterator[str]:
    """Each stretch from a label to a conditional jump back to it, with no plain jump inside."""
    for label in re.finditer(r"^(\.L\w+):\n", text, re.MULTILINE):
        rest = text[label.end() : label.end() + 10_000]
        end = re.search(rf"\t(j|b\.)\w+\t{label[1]}\n", rest)
        if end and not re.search(r"\t(jmp|b|callq)\t", rest[: end.end()]):
            yield rest[: end.end()]


def vectors_stored(loop: str) -> int:
    return len(re.findall(r"mov\w+\s+%[xyz]mm\d+, .*\(", loop)) + 2 * loop.count("stp\tq")


def unit_of(loop: str) -> str:
    if not re.search(r"mulpd|fmul", loop):
        return "uls"
    if re.search(r"movmsk|kortest", loop):
        return "ufp, screened"
    if re.search(r"maxpd|fmadd|fmla", loop):
        return "ufp" if re.search(r"fmadd|fmla|%xmm", loop) else "ufp without FMA"
    return "ulp"


def cycles(loop: str, architecture: str, core: str) -> float:
    options = [f"-mtriple={architecture}", f"-mcpu={core}", f"-iterations={ITERATIONS}"]
    report = subprocess.check_output([sys.argv[1], *options], input=loop, text=True)
    total = int(report.split("Total Cycles:")[1].split()[0])
    return total / ITERATIONS / vectors_stored(loop)


def main() -> None:
    code = {"x86_64": assembly("cargo"), "aarch64": assembly(".ci/cargo-aarch64")}
    units = ["ufp, screened", "ufp", "ulp", "uls"]
    print("| back end | core |", " | ".join(units), "|\n|---|---|--:|--:|--:|--:|")
    for name, registers, architecture, cores in BACKENDS:
        unrolled = {
            unit_of(loop): loop
            for loop in loops(code[architecture])
            if registers in loop
            and re.search(r"(mul|sub)pd|f(mul|sub).*\.2d", loop)
            and "addpd" not in loop  # which only the lifted steps have
            and vectors_stored(loop) >= 4
        }
        for core in cores:
            row = [
                f"{cycles(unrolled[unit], architecture, core):.1f}" if unit in unrolled else ""
                for unit in units
            ]
            print(f"| `{name}` | {core} |", " | ".join(row), "|")


if __name__ == "__main__":
    main()
