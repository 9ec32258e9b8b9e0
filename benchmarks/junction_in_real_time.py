"""The Néel state joined to a polarised half: TeNPy's evolution of a finite chain, beside the rays.

    ./run python benchmarks/junction_in_real_time.py docs/images/junction.png

It prints how far the chain is from the prediction at each time, and fails unless that falls.
"""

import sys

import numpy as np
from tenpy import MPS, SpinChain, TEBDEngine

import nestedquench as nq
from nestedquench.figures.style import panels, save
from nestedquench.io.threads import one_thread

SITES, TIMES, STEP, BOND = 56, (1, 2, 4), 0.1, 256


def main(path: str) -> int:
    predicted = nq.bipartition(
        "neel", {"kind": "product", "cell": [1], "colours": 2}, tolerance=1e-3
    )
    # P - 1 = 2 S·S - 1/2.
    chain = SpinChain({"L": SITES, "S": 0.5, "Jx": 2, "Jy": 2, "Jz": 2, "conserve": "Sz"})
    start = ["up", "down"] * (SITES // 4) + ["up"] * (SITES // 2)
    psi = MPS.from_lat_product_state(chain.lat, [[site] for site in start])
    options = {"order": 4, "trunc_params": {"chi_max": BOND}}
    engine = TEBDEngine(psi, chain, options)
    figure, (colour, energy) = panels(2)
    # Three sites with these weights take out the staggering, which is not a function of x/t.
    smoothing, distances = [0.25, 0.5, 0.25], []
    for time in TIMES:
        engine.run_evolution(round((time - engine.evolved_time) / STEP), STEP)
        measured = {
            colour: (predicted.colour_density.sel(colour=2), 0.5 - psi.expectation_value("Sz")),
            energy: (predicted.energy, np.real(chain.bond_energies(psi)) - 0.5),
        }
        misses = []
        for panel, (curve, values) in measured.items():
            values = np.convolve(values, smoothing, "valid")
            # Each down spin stands for one site on either side, so the left half ends on a site.
            ray = (np.arange(values.size) - values.size / 2) / time
            inside = np.abs(ray) < 3.5
            panel.plot(ray[inside], values[inside], "o", fillstyle="none", label=f"$t = {time}$")
            misses.append(np.abs(values - np.interp(ray, curve.ray, curve))[inside].mean())
        distances.append(misses)
        print(f"t = {time}: mean distances {misses[0]:.4f} (density), {misses[1]:.4f} (energy)")
    for (panel, (curve, _)), label in zip(
        measured.items(), ("density of colour 2", "energy per site"), strict=True
    ):
        ray = [-3.5, *curve.ray.values, 3.5]
        panel.plot(ray, np.interp(ray, curve.ray, curve), color="black", label=r"$t \to \infty$")
        panel.set(xlabel=r"$\xi = x/t$", ylabel=label)
    energy.legend()
    save(figure, path)
    return int(not (np.diff(distances, axis=0) < 0).all())


if __name__ == "__main__":
    with one_thread():
        sys.exit(main(sys.argv[1]))
