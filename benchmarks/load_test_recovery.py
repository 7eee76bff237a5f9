"""How closely simulated load tests give back a truth that the bridge file does not know.

Run as `python -m benchmarks.load_test_recovery [SEEDS]`. It prints a Markdown table.
"""

import sys
import tomllib
from collections.abc import Callable
from importlib.resources import files
from typing import Any

import numpy as np

from connectors.simulator.chance import Chance
from connectors.simulator.load_test import simulate_test
from connectors.simulator.truth import Truth
from twin.analysis.factors import Ensemble, Factor
from twin.analysis.parameters import Parameters
from twin.bridge import Bridge, parse_bridge
from twin.loadtests.description import LoadTest, parse_load_test
from twin.loadtests.findings import examine
from twin.loadtests.model import BridgeUnderTest

TARGETS = {"Stiffness": 0.03, "Prestress": 0.05, "Decompression load": 0.05}
TARGETS |= {"Decompression load, by two lines": 0.05, "Prestress, the file's own": 0.05}


def example(name: str) -> dict[str, Any]:
    return tomllib.loads(files("spanwatch").joinpath("examples", name).read_text(encoding="utf-8"))


def moduli_and_prestress(bridge: Bridge, seed: int) -> Truth:
    generator = Chance(seed, "recovery").generator()
    factors = {Factor("modulus", name): generator.uniform(0.8, 1.2) for name in bridge.concrete}
    factors[Factor("prestress", "strands")] = generator.uniform(0.8, 1.05)
    return Truth(bridge, Ensemble(factors))


def creep_and_shrinkage_too(bridge: Bridge, seed: int) -> Truth:
    drawn, other = Truth.drawn(bridge, seed), moduli_and_prestress(bridge, seed).ensemble
    factors = {}
    for name, of in Parameters.of(bridge).factors:
        as_before = name == "modulus" or of == "strands"
        factors[Factor(name, of)] = (other if as_before else drawn.ensemble).get(name, of)
    return Truth(drawn.bridge, Ensemble(factors))


def errors(bridge: Bridge, test: LoadTest, truth: Truth, seed: int) -> tuple[list[float], bool]:
    """In the order of TARGETS, and whether the prestress's interval holds the truth."""
    findings = examine(test, simulate_test(truth.bridge, test, seed, truth.ensemble), bridge)
    gauge, found, ratio = test.gauges[0], findings.prestress, findings.ratio_to_file
    if found is None or ratio is None:
        return [np.nan] * len(TARGETS), False
    real, filed = (
        BridgeUnderTest(truth.bridge, test, truth.ensemble).line("G1"),
        BridgeUnderTest(bridge, test).line("G1"),
    )
    here = real.station(gauge.x)
    stress = real.now(real.history.mean_stress("strands"))[0, here]
    load = -real.stress_at_rest(0.0)[here] / real.stress(gauge.x, 0.0)[here]
    pairs = [
        (ratio.value, filed.gauge_influence(gauge)[here] / real.gauge_influence(gauge)[here]),
        (found.stress.value, stress),
        (found.opening.load.value, load),
        (found.opening.two_lines or np.nan, load),
        (found.modelled, stress),
    ]
    return [ours / true - 1 for ours, true in pairs], found.stress.low < stress < found.stress.high


def main(seeds: int) -> None:
    bridge = parse_bridge(example("vt-mockup.toml"))
    test = parse_load_test(example("load-test.toml"), bridge)
    truths: list[Callable[[Bridge, int], Truth]] = [moduli_and_prestress, creep_and_shrinkage_too]
    for draw in truths:
        results = [
            errors(bridge, test, draw(bridge, seed), seed) for seed in range(100, 100 + seeds)
        ]
        table = np.array([row for row, _ in results])
        print(f"\n{draw.__name__}: no figure in {np.isnan(table[:, 0]).sum()} of {seeds};", end=" ")
        print(f"the prestress's interval holds the truth in {sum(held for _, held in results)}\n")
        print("| Figure | Mean error | Deviation | Worst | Within target |\n|---|--:|--:|--:|--:|")
        for (name, target), column in zip(TARGETS.items(), table.T, strict=True):
            worst, within = column[np.nanargmax(np.abs(column))], np.sum(np.abs(column) <= target)
            cells = f"{np.nanmean(column):+.1%} | {np.nanstd(column):.1%} | {worst:+.1%}"
            print(f"| {name} | {cells} | {within} of {seeds} within {target:.0%} |", flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 50)
