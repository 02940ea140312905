"""What RSES6 gains in the two setups of Köhne and Seindal's thesis.

usage: python3 rses.py [FIGURE.png]     The figure needs Matplotlib.
"""
import sys

import numpy as np

import soundzone

SETUPS = {1: ((0.0, 1.5), (0.0, 0.5)), 2: ((0.25, 1.5), (-0.25, 0.5))}
RSES6 = {"design.subarray": "rses", "design.subarray_offset": 6}


def contrast(scene: soundzone.Scene) -> dict[float, float]:
    """The far listener's programme, in the third-octave bands from 315 Hz to 4 kHz."""
    bands = scene.evaluate()["programmes"][0]["bands"]
    return {band["nominal_hz"]: band["contrast_db"] for band in bands
            if 315 <= band["nominal_hz"] <= 4000}


curves = {}
for setup, (far, near) in SETUPS.items():
    line = soundzone.Scene({
        "array.line": {"count": 39, "spacing": 0.05},
        "zones": [{"name": "a", "position": far}, {"name": "b", "position": near}],
        "design": {"method": "wpm", "xi": 0.9}})
    for regularisation in (0.1, 0.01):
        scene = line.changed({"design.lambda": regularisation})
        whole, divided = contrast(scene), contrast(scene.changed(RSES6))
        curves[setup, regularisation] = whole, divided
        gain = np.max([divided[hz] - whole[hz] for hz in whole])
        print(f"setup {setup}, lambda {regularisation}: RSES6 gains up to {gain:.1f} dB")

if len(sys.argv) > 1:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(9, 4), layout="constrained")
    plots = dict(zip(SETUPS, figure.subplots(1, 2, sharey=True)))
    for (setup, regularisation), pair in curves.items():
        for curve, name, style in zip(pair, ("whole array", "RSES6"), ("--", "-")):
            plots[setup].semilogx(list(curve), list(curve.values()), style,
                                  color="C0" if regularisation == 0.1 else "C1",
                                  label=f"{name}, λ = {regularisation}")
        plots[setup].set(title=f"Setup {setup}", xlabel="Frequency (Hz)", ylabel="Contrast (dB)")
    plots[1].legend()
    figure.savefig(sys.argv[1])
