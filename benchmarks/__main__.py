"""Measures whole processes, one after another, and prints a table. Needs Linux or macOS."""

import argparse
import json
import os
import platform
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

DATA = Path(__file__).parent / "data"
MEMORY_CAP = 4 * 10**9
ROUNDS, FEW_ROUNDS = 5, 3
Rows = Iterator[tuple[str, str]]


class Usage(NamedTuple):
    seconds: float
    gigabytes: float
    said: str

    def __str__(self) -> str:
        return f"{self.seconds:.1f} s, {self.gigabytes:.2f} GB"


def measure(*arguments: object, status: int = 0, capped: bool = False) -> Usage:
    """Run Python with these arguments, and expect this exit status."""
    import resource

    def cap() -> None:
        resource.setrlimit(resource.RLIMIT_DATA, (MEMORY_CAP, MEMORY_CAP))

    with tempfile.TemporaryFile("w+") as said, tempfile.TemporaryFile("w+") as warned:
        start, command = time.perf_counter(), [sys.executable, *map(str, arguments)]
        process = subprocess.Popen(command, stdout=said, stderr=warned, preexec_fn=cap if capped else None)
        _, code, usage = os.wait4(process.pid, 0)
        seconds, process.returncode = time.perf_counter() - start, os.waitstatus_to_exitcode(code)
        said.seek(0)
        warned.seek(0)
        if process.returncode != status:
            sys.exit(f"{command} exited with {process.returncode}:\n{warned.read()}")
        return Usage(seconds, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e9, said.read())


def median(runs: Sequence[Usage]) -> Usage:
    return sorted(runs)[len(runs) // 2]


def call(function: str, folder: Path, *more: float) -> Usage:
    module, name = function.split(".")
    script = f"import pathlib, benchmarks.{module} as m; m.{name}(pathlib.Path({str(folder)!r}), *{more})"
    return measure("-c", script)


def generated(function: str, *size: float) -> Path:
    folder = DATA / "-".join([function.rpartition("_")[2], *map(str, size)])
    if not (folder / "complete").exists():
        print(f"Generating {folder}", file=sys.stderr)
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir(parents=True)
        call(function, folder, *size)
        (folder / "complete").touch()
        os.sync()  # Or the disk would still be busy during the first measure.
    return folder


def run(
    study: Path, status: int = 0, capped: bool = False, only: Sequence[str] = ("--only", "gpkg")
) -> Usage:
    with tempfile.TemporaryDirectory(dir=DATA) as out:
        words = ("-m", "geofia", "run", study, *only, "--out", out)
        return measure(*words, status=status, capped=capped)


def peers() -> Rows:
    for cell in (1, 2):
        yield from (
            (f"{cell} m cells: {label}", result)
            for label, result in _peers(generated("city.write_city", 1, cell))
        )


def _peers(folder: Path) -> Rows:
    # In turn, so that a busy spell on a shared computer slows all three alike.
    rounds = [
        (call("peers.floor", folder), run(folder / "study.toml"), call("peers.exactextract", folder))
        for _ in range(ROUNDS)
    ]
    floor, ours, peer = map(median, zip(*rounds, strict=True))
    yield "`geofia run --only gpkg`", str(ours)
    yield "decoding floor", f"{floor}; GeoFIA takes {ours.seconds / floor.seconds:.2f} times as long"
    yield (
        "exactextract, sampling alone",
        f"{peer}; GeoFIA's whole run is {peer.seconds / ours.seconds:.1f} times faster",
    )
    slow = json.loads(call("peers.rasterstats", folder).said)["all"]
    yield (
        "rasterstats, scaled up from 1%",
        f"{slow:.0f} s; GeoFIA's whole run is {slow / ours.seconds:.0f} times faster",
    )
    alone = json.loads(call("peers.sampling", folder).said)
    speed = f"{alone['geofia']:.2f} s against {alone['peer']:.1f} s: {alone['peer'] / alone['geofia']:.0f} times faster"
    yield (
        "sampling decoded arrays, against exactextract",
        f"{speed}; {alone['differ']} of {alone['of']:,} maxima differ",
    )


def simulation() -> Rows:
    folder = generated("city.write_city", 1, 1)
    plain, simulated = run(folder / "four.toml"), run(folder / "simulated.toml")
    yield (
        "four scenarios, 2,000 draws",
        f"{simulated}; the draws add {simulated.seconds - plain.seconds:.1f} s",
    )


def rerun() -> Rows:
    folder, rounds = generated("city.write_job", 10_000), []
    for _ in range(FEW_ROUNDS):
        with tempfile.TemporaryDirectory(dir=DATA) as out:
            times = []
            for people in (2, 3):
                (folder / "survey.csv").write_text(f"id,population\nB1,{people}\n")
                times.append(
                    measure("-m", "geofia", "run", folder / "study.toml", "--only", "gpkg", "--out", out)
                )
            rounds.append(times)
    first, again = map(median, zip(*rounds, strict=True))
    yield (
        "a rerun after a survey edit",
        f"{again}; {first.seconds / again.seconds:.1f} times faster than the first ({first})",
    )


def _against(label: str, first: Callable[[], Usage], second: Callable[[], Usage]) -> Rows:
    base, more = map(median, zip(*((first(), second()) for _ in range(FEW_ROUNDS)), strict=True))
    yield label, f"{more}; {more.seconds / base.seconds:.2f} times as long as without ({base})"


def outputs() -> Rows:
    study = generated("city.write_city", 1, 1) / "study.toml"
    yield from _against("every output for 100,000 places", partial(run, study), partial(run, study, only=()))


def inventory() -> Rows:
    for size in (0.25, 1):
        folder = generated("inventory.write_untyped", size, 1)
        runs = (partial(run, folder / name) for name in ("untyped.toml", "inventory.toml"))
        yield from _against(f"the inventory of {100_000 * size:,.0f} outlines", *runs)


def demo() -> Rows:
    with tempfile.TemporaryDirectory() as folder:
        runs = [measure("-m", "geofia", "demo", Path(folder, str(number))) for number in range(ROUNDS)]
    yield "demo with every output", str(median(runs))


def growth(label: str, function: str, small: float, large: float, *more: float) -> Rows:
    first, second = (
        run(generated(function, size, *more) / "study.toml", capped=True) for size in (small, large)
    )
    times = f"{second.seconds / first.seconds:.1f} times as long as for 1/{large / small:g} of it ({first})"
    yield label, f"{second}; {times}"


def scale() -> Rows:
    yield from growth("ten times the cells and places", "city.write_city", 1, 10, 1)


def mesh() -> Rows:
    yield from growth("a mesh of a million elements", "other_sources.write_mesh", 250_000, 1_000_000)


def lidar() -> Rows:
    yield from growth("50 million LiDAR points", "other_sources.write_cloud", 10_000_000, 50_000_000)


def limit() -> Rows:
    folder = generated("city.write_city", 1, 1)
    body = '<GeoTransform>0,1,0,9e6,0,-1</GeoTransform><VRTRasterBand dataType="Float32" band="1"/>'
    (folder / "huge.vrt").write_text(
        f'<VRTDataset rasterXSize="500000" rasterYSize="500000">{body}</VRTDataset>'
    )
    (folder / "huge.toml").write_text((folder / "study.toml").read_text().replace("terrain.tif", "huge.vrt"))
    yield "refusing a grid past the limit", str(run(folder / "huge.toml", status=2, capped=True))


def main() -> None:
    parts = {
        part.__name__: part
        for part in (peers, rerun, outputs, inventory, simulation, demo, scale, mesh, lidar, limit)
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"Any of {', '.join(parts)}. Default: all.")
    chosen = parser.parse_args().parts or list(parts)
    if unknown := set(chosen) - parts.keys():
        parser.error(f"unknown parts: {', '.join(unknown)}")
    print(
        f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}\n"
    )
    print("| measure | result |\n| --- | --- |")
    for name in chosen:
        for label, result in parts[name]():
            print(f"| {label} | {result} |", flush=True)


if __name__ == "__main__":
    main()
