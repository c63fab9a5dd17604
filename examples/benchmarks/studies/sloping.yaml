# A made-up site whose seabed falls from 20 m in the west to 60 m in the east.
name: Sloping site
turbine: iea-15mw
n_turbines: 80
wind: package:windcolony/cases/data/southwest-sea-wind.csv
site:
  boundary: [[0, 0], [26000, 0], [26000, 18000], [0, 18000]]
  depth: {grid: {x: [0, 26000], y: [0, 18000], depth: [[20, 20], [60, 60]]}}
objective: lcoe
electrical:
  substations: 2
  landing: [-30000, 9000]
  cables:
    - {name: 185 mm2, turbines: 3, cost_per_m: 217, resistance_ohm_per_km: 0.128}
    - {name: 630 mm2, turbines: 5, cost_per_m: 585, resistance_ohm_per_km: 0.04}
costs: {port: [-35000, 0]}
