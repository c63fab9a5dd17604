# The same farm on a 5D x 10D grid in a fixed boundary
# Park et al. (2026), layout optimization for the Southwest Sea of Korea.
format: 1
name: Southwest Sea, layout B
turbine: iea-15mw
n_turbines: 80
wind: {file: "package:windcolony/cases/data/southwest-sea-wind.csv"}  # The paper's Table 2, at 150 m.
wake: {model: park, resolution: sector-mean}  # The paper's 16 flow cases. For a real site, use fine.
objective: cable-cost-per-aep
search: {driver: caco, runs: 10, seed: 1, refine: true}  # With refine: false, the published algorithm alone.
min_spacing: 5D
placement:
  mode: candidates
  grid: {along: 10D, across: 5D}  # With no angle and offset given, both are searched.
site:
  # A stand-in, as the paper's boundary is not published: the concave outline of the doubled Anholt pattern.
  boundary: [
    [-5573, 37291], [-4447, 43130], [-1180, 43111], [-25, 39739], [1245, 36409], [2625, 33126], [4638, 28817],
    [13320, 17645], [15525, 15933], [16651, 15128], [0, 0], [67, 1239], [72, 9931], [-99, 12639],
    [-1597, 23415], [-2403, 27032], [-3323, 30489]
  ]
