"""Draws the chart of docs/performance.md from that page's table of kernels. Needs matplotlib."""

import re
from pathlib import Path

import matplotlib.pyplot as plt

docs = Path(__file__).resolve().parent.parent / "docs"
page = (docs / "performance.md").read_text()
rows = re.findall(r"^\| ([^|]+) \| ([\d.]+) \| [\d.]+ \|$", page.split("ns per value |")[1].split("\n\n")[0], re.M)
names, times = zip(*sorted(((name, float(time)) for name, time in rows), key=lambda row: -row[1]))

plt.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "ufp"})
figure, axes = plt.subplots(figsize=(7.5, 6), layout="constrained")
colours = ["#1f6fb2" if re.match("ufp|ulp|uls", name) else "#a8a8a8" for name in names]
axes.bar_label(axes.barh(names, times, color=colours, log=True), fmt="%.3f", padding=3)
axes.set(xlabel="ns per f64, log scale (blue: this crate)", xlim=(0.5 * min(times), 2.5 * max(times)))
axes.spines[["top", "right"]].set_visible(False)
figure.savefig(docs / "performance.svg", metadata={"Date": None, "Creator": None})
