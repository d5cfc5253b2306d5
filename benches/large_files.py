"""Time and peak memory of the command on 1 GB files, beside NumPy. Needs Linux, GNU time and safetensors.

    cargo build --release --features cli && python3 benches/large_files.py target/release/ufp
"""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from safetensors.numpy import save_file

UFP = str(Path(sys.argv[1]).resolve())
SIDE = 16384
NUMPY = "import numpy as np; np.testing.assert_array_max_ulp(np.load('got.npy'), np.load('want.npy'), 4)"
CASES = {
    "`numpy.load` + `assert_array_max_ulp`": [sys.executable, "-c", NUMPY],
    "`ufp diff`": [UFP, "diff", "got.npy", "want.npy", "--max-ulps", "8"],
    "`ufp diff`, C against Fortran order": [UFP, "diff", "got.npy", "fortran.npy", "--max-ulps", "8"],
    "`ufp diff`, .npz against safetensors": [UFP, "diff", "got.npz", "want.safetensors", "--max-ulps", "8"],
    "`ufp diff`, compressed .npz": [UFP, "diff", "packed.npz", "want.safetensors", "--max-ulps", "8"],
    "`ufp map`, .npy to .npy": [UFP, "map", "ulp", "got.npy", "-o", "out.npy"],
    "`ufp map`, text to raw": [UFP, "map", "ulp", "values.txt", "-o", "out.bin"],
}


def write_inputs(folder):
    rng = np.random.default_rng(2023)
    want = rng.random((SIDE, SIDE), np.float32) + np.float32(0.5)
    got = (want.view(np.int32) + rng.integers(-4, 5, want.shape, np.int8)).view(np.float32)
    for name, array in [("got", got), ("want", want), ("fortran", np.asfortranarray(want))]:
        np.save(folder / f"{name}.npy", array)
    np.savez(folder / "got.npz", x=got)
    np.savez_compressed(folder / "packed.npz", x=got)
    save_file({"x": want}, folder / "want.safetensors")
    lines = "".join(f"{x!r}\n" for x in rng.random(1 << 16).tolist())
    (folder / "values.txt").write_text(lines * ((1 << 30) // len(lines)))


def measure(command, folder):
    timed = ["time", "-f", "%e %M", *command]
    run = subprocess.run(timed, cwd=folder, check=True, capture_output=True, text=True)
    seconds, kibibytes = run.stderr.split()[-2:]
    return float(seconds), int(kibibytes) / 1024


with tempfile.TemporaryDirectory() as folder:
    write_inputs(Path(folder))
    print("| 1 GiB files | seconds | peak MiB |\n|---|--:|--:|")
    for name, command in CASES.items():
        seconds, memory = min(measure(command, folder) for _ in range(3))
        print(f"| {name} | {seconds:.2f} | {memory:.0f} |", flush=True)
