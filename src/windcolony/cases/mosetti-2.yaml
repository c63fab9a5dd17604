# Mosetti's 2 x 2 km site with 19 turbines and 12 m/s from all 36 directions
# As Pillai et al. (2018) study it: by LCOE, with the Larsen wake. Their cost rates are not published, so the
# defaults stand in, and so do the depth, the cables and the turbulence.
format: 1
name: Mosetti case 2
turbine:
  rotor_diameter: 40
  hub_height: 60
  curves:  # 0.3 u^3 kW, up to 630 kW.
    {name: Mosetti, cubic: true, wind_speed: [0, 12.805791649874944, 30], power_kw: [0, 630, 630], ct: [0.88, 0.88, 0.88]}
n_turbines: 19
wind:
  hours_per_year: 8766
  turbulence_intensity: 0.189  # 1 / ln(hub height / roughness), with Mosetti's roughness of 0.3 m.
  binned:
    direction: [
      0, 10, 20, 30, 40, 50, 60, 70, 80, 90, 100, 110, 120, 130, 140, 150, 160, 170, 180, 190, 200, 210, 220,
      230, 240, 250, 260, 270, 280, 290, 300, 310, 320, 330, 340, 350
    ]
    wind_speed: [12]
    frequency: [  # Per cent.
      [2.7778], [2.7778], [2.7778], [2.7778], [2.7778], [2.7778], [2.7778], [2.7778], [2.7778], [2.7778],
      [2.7778], [2.7778], [2.7778], [2.7778], [2.7778], [2.7778], [2.7778], [2.7778], [2.7778], [2.7778],
      [2.7778], [2.7778], [2.7778], [2.7778], [2.7778], [2.7778], [2.7778], [2.7778], [2.7778], [2.7778],
      [2.7778], [2.7778], [2.7778], [2.7778], [2.7778], [2.7778]
    ]
site:
  boundary: [[0, 0], [2000, 0], [2000, 2000], [0, 2000]]
  depth: 20
min_spacing: 5D
placement: {mode: candidates, candidates: "package:windcolony/cases/data/mosetti-cells.csv"}
# For Mosetti's own kind of wake: {model: park, resolution: sector-bins, options: {roughness: 0.3}}
wake: {model: larsen, resolution: sector-bins}
objective: lcoe
electrical:
  substations: 1
  substation_clearance: 80
  voltage_kv: 33
  cables: [{turbines: 10, cost_per_m: 330, resistance_ohm_per_km: 0.06}]
