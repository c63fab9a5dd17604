# Middelgrunden as in Pillai et al. (2017). The benchmark gives the turbine, wind and layout files from --data.
# Stand-ins for what the paper does not publish: the boundary, depth, spacing, connection, port, cables and rates.
name: Middelgrunden
turbine: {file: bonus-b76.csv, rotor_diameter: 76, hub_height: 64}
wind: {file: middelgrunden-wind.csv, hours_per_year: 8766}
layout: middelgrunden-layout.csv
site:
  crs: EPSG:32632
  boundary: [[729900, 6175950], [731250, 6175950], [731250, 6179650], [729900, 6179650]]  # 5 km2 round the arc.
  depth: 5
min_spacing: 2D
wake: {model: larsen, resolution: sector-bins}
objective: lcoe
electrical:
  connection: [727200, 6177300]
  voltage_kv: 30
  cables: [{turbines: 10, cost_per_m: 330, resistance_ohm_per_km: 0.06}]
costs:
  foundation: gravity
  port: [726500, 6178500]
  operating_years: 20
  rates:  # Assumptions: vessels for 2 MW turbines in shallow water cost a quarter of the defaults.
    {turbine_install_day_rate: 90000, foundation_install_day_rate: 90000, seabed_preparation_day_rate: 28000,
     scour_protection_day_rate: 34000, cable_vessel_day_rate: 54000, turbine_removal_day_rate: 90000,
     foundation_removal_day_rate: 90000}
