"""The README's picture, written to layouts.png."""

import matplotlib.pyplot as plt

from windcolony import load_study, plot_layout

if __name__ == "__main__":
    figure, axes = plt.subplots(1, 2, figsize=(10, 5.6), layout="constrained")
    for ax, (label, name) in zip(axes, {"Free": "iea37-cs4", "Aligned": "iea37-cs4-aligned"}.items()):
        result = load_study(name).run(time_limit=10)
        plot_layout(result, ax).set_title(label)
    figure.savefig("layouts.png", dpi=90)
