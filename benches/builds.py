"""What the crate costs a caller: time to build, and speed in each profile.

python3 benches/builds.py [CHECKOUT]
"""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

HERE = Path(__file__).resolve().parent
MANIFEST = """
[package]
name = "caller"
edition = "2024"

[dependencies]
ufp = {{ path = "{checkout}", default-features = false }}

[features]
jobs = []

[profile.section]
inherits = "dev"

[profile.section.package.ufp]
opt-level = 3
debug-assertions = false
overflow-checks = false
"""


def build(folder: Path, *flags: str) -> tuple[float, float]:
    """Seconds of CPU, and seconds on the clock."""
    before, start = os.times(), time.perf_counter()
    quiet = os.environ | {"RUSTFLAGS": "-Aunused"}
    subprocess.run(["cargo", "build", "--quiet", *flags], cwd=folder, env=quiet, check=True)
    return sum(os.times()[2:4]) - sum(before[2:4]), time.perf_counter() - start


def rebuild(folder: Path, *flags: str) -> float:
    def after_an_edit() -> float:
        with open(folder / "src/main.rs", "a") as source:
            source.write("\n")
        return build(folder, "--release", *flags)[0]

    return min(after_an_edit() for _ in range(3))


def speeds(folder: Path) -> list[dict[str, float]]:
    """Nanoseconds per value in dev, with the README's section, and in release."""
    programs = []
    for profile, output in ("dev", "debug"), ("section", "section"), ("release", "release"):
        build(folder, "--profile", profile, "--features", "jobs")
        programs.append(folder / "target" / output / "caller")
    best: list[dict[str, float]] = [{} for _ in programs]
    for _ in range(5):
        for program, times in zip(programs, best, strict=True):
            for line in subprocess.check_output([program], text=True).splitlines():
                name, nanoseconds = line.split("\t")
                times[name] = min(float(nanoseconds), times.get(name, float("inf")))
    return best


def main() -> None:
    checkout = Path(sys.argv[1]).resolve() if sys.argv[1:] else HERE.parent
    os.environ.pop("CARGO_TARGET_DIR", None)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "src").mkdir()
        (folder / "Cargo.toml").write_text(MANIFEST.format(checkout=checkout.as_posix()))
        shutil.copy(HERE / "support/caller.rs", folder / "src/main.rs")

        cpu, clock = build(folder, "--release", "--package", "ufp")
        added = rebuild(folder, "--features", "jobs") - rebuild(folder)
        print("| release build | seconds |\n|---|--:|")
        print(f"| the crate from cold, without default features: CPU | {cpu:.1f} |")
        print(f"| the same, on the clock | {clock:.1f} |")
        print(f"| what calling every job adds to a rebuild of the caller: CPU | {added:.2f} |")

        dev, section, release = speeds(folder)
        mask = next(iter(dev.values()))
        print(
            "\n| ns per value | dev | × the loop | with the section | release | section / release |"
        )
        print("|---|--:|--:|--:|--:|--:|")
        for job, plain in dev.items():
            print(
                f"| {job} | {plain:.3g} | {plain / mask:.2f} | {section[job]:.3g} "
                f"| {release[job]:.3g} | {section[job] / release[job]:.2f} |"
            )


if __name__ == "__main__":
    main()
