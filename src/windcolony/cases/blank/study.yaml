# A windcolony study. It runs as it is; put in your own turbine, wind and site.
# Paths are relative to this file. Lengths are metres, or rotor diameters as in 5D.
format: 1
name: My wind farm

# Or a .wtg, windIO or FLORIS file, or {file: curves.csv, rotor_diameter: 240, hub_height: 150}.
turbine: iea-15mw
n_turbines: 30
# layout: today.csv  # A layout to start from, and to measure the gain against. Else that is a good regular grid.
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
  # turbulence_intensity: 0.07  # The site's mean. Without it, and with none in the file, 0.1 is assumed.

site:
  # Corners, or a GeoJSON, KML, WKT or CSV file.
  boundary: [[0, 0], [12000, 0], [14000, 7000], [6000, 10000], [0, 7000]]
  # crs: EPSG:4326  # What plain x and y mean, if not local metres. This one is longitude and latitude.
  # setback: 0.5D
  # exclusions: wrecks.geojson
  # depth: gebco.nc  # Or metres. max_depth and min_depth close the water beyond them.
min_spacing: 5D  # Or an ellipse along the prevailing wind: {along: 7D, across: 4D}.
max_turbulence: B  # Your turbine's IEC 61400-1 class: A+, A, B or C. No turbine's effective turbulence may pass it.

wake:
  # The mean of several models, since a search exploits the flaws of a single one.
  model: [park, niayifar, turbopark]  # Others: noj, gaussian, larsen, floris-jensen, floris-gauss.
  resolution: fine  # 360 directions. On fewer, turbines hide between them.
  # blockage: true  # Takes PyWake's blockage off the final figures.
placement: {mode: continuous}  # Or array, aligned, or {mode: candidates, candidates: points.csv}.
objective: aep  # Or lcoe, or cable-cost-per-aep.

# electrical:  # Adds a cable network, its losses and the costs.
#   substations: 1
#   voltage_kv: 66
#   cables:
#     - {turbines: 3, cost_per_m: 220, resistance_ohm_per_km: 0.128}
#     - {turbines: 5, cost_per_m: 590, resistance_ohm_per_km: 0.04}

search: {driver: caco, runs: 2, seed: 1, refine: true}
