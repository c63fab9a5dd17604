# 80 x 15 MW on the Anholt pattern, turned to its best orientation
# Park et al. (2026), layout optimization for the Southwest Sea of Korea.
format: 1
name: Southwest Sea, layout A
turbine: iea-15mw
n_turbines: 80
wind: {file: "package:windcolony/cases/data/southwest-sea-wind.csv"}  # The paper's Table 2, at 150 m.
wake: {model: park, resolution: sector-mean}  # The paper's 16 flow cases. For a real site, use fine.
objective: cable-cost-per-aep
search: {driver: caco, runs: 10, seed: 1, refine: true}  # With refine: false, the published algorithm alone.
min_spacing: 4.9D  # The paper says 5D, but 25 pairs of the doubled pattern are closer, down to 1,176 m.
placement:
  mode: candidates
  template:
    file: package:optiwindnet/data/Anholt.yaml  # The 111 turbines of Anholt, as OptiWindNet ships them.
    crs: EPSG:32632
    rotor_diameter: 120  # Anholt's own, so that the pattern is doubled.
    vacant_slots: 20  # A stand-in: the paper does not publish its 20 added candidates.
    turn: prevailing  # Or weighted, or degrees clockwise.
