"""Turns the measurements in a directory into the tables and plots of docs/.

python report.py DIRECTORY
"""

import csv
import sys
from pathlib import Path

from matplotlib.figure import Figure

from pages import fill, number, row, save

Times = dict[str, float]
Results = dict[tuple[str, int, str], Times]

PEERS = {"graph_cut": "graph cuts", "sphere": "sphere decoder", "fplll": "fplll"}
RECEIVERS = ["linear", "layered", "fixed", "exact"]
# 3,276 subcarriers and 12 data symbols every 0.5 ms.
CARRIER_ELEMENTS_PER_NANOSECOND = 3276 * 12 / 500_000
GROWTH = [
    ("dense", "uniform"),
    ("dense", "channel"),
    ("sparse", "uniform"),
    ("sparse", "channel"),
    ("ring", "uniform"),
]


def read_results(path: Path, kind: str = "targets") -> Results:
    with path.open() as lines:
        return {
            (line.pop("family"), int(line.pop("size")), line.pop(kind)): {
                name: float(time) for name, time in line.items()
            }
            for line in csv.DictReader(lines)
            if line["family"] != "family"
        }


def write_tables(results: Results) -> None:
    vectors, general = [], []
    for (family, size, targets), t in results.items():
        peer = min(t[name] for name in PEERS)
        times = [t[name] for name in [*PEERS, "single", "slowest"]]
        ratios = [peer / t["single"], peer / t["batch"], t["batch"] / t["threads"]]
        ratios += [t["single"] / t["single_f32"], t["batch"] / t["batch_f32"]]
        if family.startswith("gauss"):
            general.append(row(f"{family}, {targets}", str(size), *map(number, times[1:] + ratios)))
        else:
            vectors.append(row(f"{family}, {targets}", str(size), *map(number, times + ratios)))
    fill("performance.md", "peers", vectors)
    fill("performance.md", "general", general)

    def over_products(size: int) -> str:
        both = [results["dense", size, targets] for targets in ("uniform", "channel")]
        ratios = [t[call] / t["products"] for t in both for call in ("single", "batch")]
        return row(str(size), *map(number, [both[0]["products"], *ratios]))

    sizes = [size for family, size, targets in results if (family, targets) == ("dense", "uniform")]
    fill("performance.md", "products", [over_products(size) for size in sizes])

    def growth(family: str, targets: str) -> str:
        means = [results[family, size, targets]["single"] for size in (5, 50, 500)]
        return row(f"{family}, {targets}", number(means[1] / means[0]), number(means[2] / means[1]))

    fill("performance.md", "growth", [growth(*kind) for kind in GROWTH])


def read_ambiguities(path: Path) -> dict[str, tuple[float, float]]:
    """RTKLIB's time and vfk's, by dimension."""
    with path.open() as lines:
        return {line["size"]: (float(line["rtklib"]), float(line["vfk"])) for line in csv.DictReader(lines)}


def write_ambiguities(table: dict[str, tuple[float, float]]) -> None:
    rows = [row(size, *map(number, [theirs, ours, theirs / ours])) for size, (theirs, ours) in table.items()]
    fill("performance.md", "ambiguities", rows)


def write_graphs(graphs: Results, large: Results) -> None:
    def name(family: str, size: int, kind: str) -> str:
        shape = f"{size} x {size}" + (f" x {size // 8}" if family.endswith("volume") else "")
        return f"{shape}, {kind}" + (", as a graph" if family == "grid" else "")

    raced = [(name(*key), t) for key, t in graphs.items() if t["peer"] < float("inf")]
    fill(
        "unwrapping.md",
        "graphs",
        [row(label, *map(number, [t["peer"], t["vfk"], t["peer"] / t["vfk"]])) for label, t in raced],
    )

    def gain(t: Times) -> float:
        return t["vfk"] / t["threads"] or float("inf")

    fill(
        "unwrapping.md",
        "large",
        [row(name(*key), *map(number, [t["vfk"] / 1e3, gain(t), t["bytes"]])) for key, t in large.items()],
    )

    rows = []
    for (family, _, kind), small in graphs.items():
        for (other, _, other_kind), big in (graphs | large).items():
            if (other, other_kind) == (family, kind) and 9 < big["samples"] / small["samples"] < 11:
                label = family.removeprefix("lone-").replace("grid", "raster")
                label += "" if kind == "-" else f", {kind}"
                counts = [f"{t['samples']:,.0f}" for t in (small, big)]
                rows.append(row(label, *counts, number(big["vfk"]), number(big["vfk"] / small["vfk"])))
    fill("unwrapping.md", "scaling", rows)


def read_detector(path: Path) -> dict[str, Times]:
    table = {}
    with path.open() as lines:
        for line in csv.DictReader(lines):
            n, bits, output = (line.pop(name) for name in ("antennas", "width", "output"))
            table[f"{n} x {n}, {2 ** int(bits)}-QAM, {output}"] = {name: float(t) for name, t in line.items()}
    return table


def write_detector(table: dict[str, Times]) -> None:
    rows = []
    for label, t in table.items():
        times = [t[name] for name in ("itpp", "sphere", "sphere_tail", "single", "single_tail")]
        gains = [t["batch"] / t["threads"], t["batch"] / t["f32"]]
        gains.append(t["batch"] / t["clipped"] if label.endswith("soft") else float("inf"))
        cells = [*times, t["sphere"] / t["single"], t["sphere"] / t["batch"], *gains]
        rows.append(row(label, *map(number, cells)))
    fill("performance.md", "detector", rows)


def read_slots(path: Path) -> dict[str, Times]:
    with path.open() as lines:
        table = [{name: float(cell) for name, cell in line.items()} for line in csv.DictReader(lines)]

    def label(t: Times) -> str:
        link = f"{t['antennas']:.0f} x {t['antennas']:.0f}, {2 ** t['width']:.0f}-QAM"
        return link + (", correlated" if t["correlation"] else "")

    return {label(t): t for t in table}


def write_slots(table: dict[str, Times]) -> None:
    times, rates = [], []
    for label, t in table.items():
        gains = [t["layered"] / t["fixed"], t["layered"] / t["exact"]]
        cores = [t[name] * CARRIER_ELEMENTS_PER_NANOSECOND for name in ("linear", "fixed", "exact")]
        times.append(row(label, *map(number, [t[name] for name in RECEIVERS] + gains + cores)))
        rates.append(row(label, f"{t['snr_db']:g}", *(f"{t[f'{name}_rate']:.3f}" for name in RECEIVERS)))
    fill("performance.md", "slot times", times)
    fill("performance.md", "slot rates", rates)


def read_bounded(path: Path) -> dict[str, dict[str, Times]]:
    tables: dict[str, dict[str, Times]] = {}
    with path.open() as lines:
        for line in csv.DictReader(lines):
            table, name = line.pop("table"), line.pop("name")
            tables.setdefault(table, {})[name] = {column: float(time) for column, time in line.items()}
    return tables


def write_bounded(tables: dict[str, dict[str, Times]]) -> None:
    def cells(table: str, name: str, t: Times) -> list[str]:
        labels = [name] if table == "control" else name.rsplit(", ", 1)
        times = [t["peer"], t["cuts"], t["vfk"]] if table == "crossover" else [t["peer"], t["vfk"]]
        return [*labels, *map(number, [*times, t["peer"] / t["vfk"]])]

    for table, rows in tables.items():
        fill("performance.md", table, [row(*cells(table, name, t)) for name, t in rows.items()])


def read_precoding(path: Path) -> dict[tuple[str, str], Times]:
    """By users, and targets for each subcarrier."""
    with path.open() as lines:
        return {
            (line.pop("users"), line.pop("each")): {name: float(time) for name, time in line.items()}
            for line in csv.DictReader(lines)
        }


def write_precoding(table: dict[tuple[str, str], Times]) -> None:
    def cells(t: Times) -> list[float]:
        return [t["peer"], t["vfk"], t["peer"] / t["vfk"], t["vfk"] / t["threads"], t["babai"], t["handles"]]

    fill("performance.md", "precoding", [row(*key, *map(number, cells(t))) for key, t in table.items()])


def write_headline(
    lattices: Results,
    slots: dict[str, Times],
    ambiguities: dict[str, tuple[float, float]],
    graphs: Results,
    equalisers: dict[str, Times],
    precoder: Times,
) -> None:
    def line(task: str, ours: float, peer: str, theirs: float, unit: str = "µs") -> str:
        return row(task, f"{number(ours)} {unit}", peer, number(theirs / ours))

    def lattice(task: str, family: str, size: int) -> str:
        t = lattices[family, size, "uniform"]
        fastest = min(PEERS, key=lambda name: t[name])
        return line(f"{task}, n = {size}", t["single"], PEERS[fastest], t[fastest])

    rtklib, ours = ambiguities["24"]
    two, four = slots["2 x 2, 256-QAM"], slots["4 x 4, 64-QAM"]
    image = graphs["image", 1024, "noisy"]
    symbol = equalisers["4-PAM, 3 taps, Viterbi"]
    rows = [
        lattice("A dense lattice of the first kind", "dense", 128),
        lattice("A Gaussian lattice", "gauss", 32),
        line("Exact LLRs, 2 x 2 256-QAM", two["exact"], "layered detector", two["layered"], "ns"),
        line("Fixed-time LLRs, 4 x 4 64-QAM", four["fixed"], "layered detector", four["layered"], "ns"),
        line("The same", four["fixed"], "linear MMSE", four["linear"], "ns"),
        line("A symbol of 4-PAM through three taps", symbol["vfk"], "Viterbi", symbol["peer"], "ns"),
        line(
            "Precoding a subcarrier for 4 users", precoder["vfk"], "LLL and sphere decoder", precoder["peer"]
        ),
        line("Integer least squares, n = 24", ours, "RTKLIB", rtklib),
        line("A noisy 1024 x 1024 image", image["vfk"], "minimum-cost flow", image["peer"], "ms"),
    ]
    fill("../README.md", "headline", rows)


def plot_times(results: Results) -> None:
    figure = Figure(figsize=(10, 3.7), layout="constrained")
    panels = figure.subplots(1, 3, sharey=True, squeeze=False)[0]
    for panel, (family, targets) in zip(panels, GROWTH, strict=False):
        sizes = [size for size in range(1000) if (family, size, targets) in results]
        for name, label in {**PEERS, "single": "vfk"}.items():
            times = [results[family, size, targets][name] for size in sizes]
            style = {"color": "black", "linewidth": 2.2} if name == "single" else {"linewidth": 1.2}
            panel.loglog(sizes, times, ".-", label=label, **style)
        panel.set(title=f"{family} lattices, {targets} targets", xlabel="dimension n")
        panel.grid(alpha=0.3)
    panels[0].set_ylabel("microseconds a decode")
    panels[0].legend()
    save(figure, "speed.svg")


def plot_error_rates(path: Path) -> None:
    with path.open() as lines:
        table = [{name: float(cell) for name, cell in line.items()} for line in csv.DictReader(lines)]
    figure = Figure(figsize=(6, 3.7), layout="constrained")
    panel = figure.add_subplot(yscale="log", xlabel="signal-to-noise ratio (dB)", ylabel="word error rate")
    for decoder in reversed([name.removesuffix("_rate") for name in table[0] if name.endswith("_rate")]):
        seen = [line for line in table if line[f"{decoder}_errors"] > 0]
        ratios = [line["snr_db"] for line in seen]
        rate, low, high = ([line[f"{decoder}_{part}"] for line in seen] for part in ("rate", "low", "high"))
        panel.plot(ratios, rate, ".-", label=decoder.replace("_", " "))
        panel.fill_between(ratios, low, high, alpha=0.25)
    panel.grid(alpha=0.3)
    panel.legend()
    save(figure, f"{path.stem}.svg")


def main(directory: Path) -> None:
    results = read_results(directory / "peers.csv")
    write_tables(results)
    ambiguities = read_ambiguities(directory / "ambiguities.csv")
    graphs = read_results(directory / "graphs.csv", "kind")
    slots = read_slots(directory / "slot.csv")
    write_ambiguities(ambiguities)
    write_graphs(graphs, read_results(directory / "large.csv", "kind"))
    write_detector(read_detector(directory / "detector.csv"))
    write_slots(slots)
    bounded = read_bounded(directory / "bounded.csv")
    write_bounded(bounded)
    precoding = read_precoding(directory / "precoding.csv")
    write_precoding(precoding)
    write_headline(results, slots, ambiguities, graphs, bounded["equalisers"], precoding["4", "1"])
    fill("performance.md", "tasks", (directory / "tasks.md").read_text().splitlines())
    plot_times(results)
    for name in ("error_rate", "mimo_rate", "coded_rate"):
        plot_error_rates(directory / f"{name}.csv")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
