"""What straight lanes cost: free, aligned and array layouts on one site."""

import matplotlib.pyplot as plt

from windcolony import load_study, plot_layout

placements = {
    "free": {"mode": "continuous"},
    "aligned": {"mode": "aligned"},
    "aligned, lanes of 600 m": {"mode": "aligned", "min_lane_width": 600},
    "array": {"mode": "array"},
}
figure, axes = plt.subplots(1, len(placements), figsize=(18, 6), layout="constrained")
free_aep = None
for ax, (label, placement) in zip(axes, placements.items()):
    result = load_study("iea37-cs4", {"placement": placement}).run(runs=1, time_limit=5, workers=1)
    aep = result.summary["aep_gwh"]
    free_aep = free_aep or aep
    title = f"{label}: {aep:,.1f} GWh ({aep / free_aep - 1:+.2%})"
    plot_layout(result, ax).set_title(title)
    print(title)
figure.savefig("regularity.png", dpi=80, bbox_inches="tight")
print("See regularity.png")
