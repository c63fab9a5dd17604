# A windcolony study. It runs as it is; put in your own turbine, wind and site.
# Paths are relative to this file. Lengths are metres, or rotor diameters as in 5D.
format: 1
name: My wind farm

# Or a .wtg, windIO or FLORIS file, or {file: curves.csv, rotor_diameter: 240, hub_height: 150}.
turbine: iea-15mw
n_turbines: 30
# layout: today.csv  # A layout to start from, and to measure the gain against.
# fixed_turbines: neighbour.csv  # They cast wakes and don't move.
# farms:  # Zones, mixed types and neighbours. Each takes what it leaves out from the rest of this file.
#   - {name: north, n_turbines: 20, boundary: north.geojson}
#   - {name: south, n_turbines: 10, turbine: other.wtg}
#   - {name: old, layout: built.csv, turbine: small.wtg, fixed: true}

wind:
  # An example. Yours may be a sector table, a WAsP .tab, or ERA5, MERRA-2, mast or lidar data.
  file: package:windcolony/cases/data/southwest-sea-wind.csv
  # height: 100  # Which height to use, or the data's if the file names none.
  # shear: 0.11  # To reach the hub. It is fitted if the data have several heights.
  # sectors: 16

site:
  # Corners, or a GeoJSON, KML, WKT or CSV file.
  boundary: [[0, 0], [12000, 0], [14000, 7000], [6000, 10000], [0, 7000]]
  # crs: EPSG:4326  # What plain x and y mean, if not local metres. This one is longitude and latitude.
  # setback: 0.5D
  # exclusions: wrecks.geojson
  # depth: gebco.nc  # Or metres. max_depth and min_depth close the water beyond them.
min_spacing: 5D

wake: park  # Or noj, gaussian, larsen, turbopark, floris-jensen, floris-gauss.
placement: {mode: continuous}  # Or array, aligned, or {mode: candidates, candidates: points.csv}.
objective: aep  # Or lcoe, or cable-cost-per-aep.

# electrical:  # Adds a cable network, its losses and the costs.
#   substations: 1
#   voltage_kv: 66
#   cables:
#     - {turbines: 3, cost_per_m: 220, resistance_ohm_per_km: 0.128}
#     - {turbines: 5, cost_per_m: 590, resistance_ohm_per_km: 0.04}

search: {driver: caco, runs: 2, seed: 1, refine: true}
