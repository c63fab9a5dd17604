# 67 floating 15 MW turbines on 150 cells near the Donghae gas field
# Park et al. (2025), layout optimization of a floating wind farm in the East Sea of Korea.
format: 1
name: Donghae
turbine: iea-15mw
n_turbines: 67
wind: {file: "package:windcolony/cases/data/donghae-wind.csv"}  # The paper's Table 1.
wake: {model: park, resolution: sector-mean}
min_spacing: 5D
site:
  # A stand-in for the paper's six blocks of 6 x 6 km.
  boundary: [[0, 0], [24000, 0], [24000, 12000], [12000, 12000], [12000, 6000], [0, 6000]]
placement: {mode: candidates, candidates: "package:windcolony/cases/data/donghae-cells.csv"}
# The paper divides by the mean power in MW, which it calls MWh.
objective: {name: cable-cost-per-aep, cost_per_km: 135, currency: million KRW, per: mean-mw}
search: {driver: caco, runs: 10, seed: 1, refine: true}
