# The same site with all turbines on one grid (Malisani et al. 2025)
format: 1
name: IEA 37 case study 4, aligned
turbine: package:windIO/examples/plant/plant_energy_turbine/IEA37_10MW_turbine.yaml
n_turbines: 81
layout: package:windIO/examples/plant/plant_wind_farm/IEA37_case_study_4_wind_farm.yaml  # The baseline.
wind: package:windIO/examples/plant/plant_energy_resource/IEA37_case_study_4_energy_resource.yaml
site:
  boundary: package:windIO/examples/plant/plant_energy_site/IEA37_case_study_4_energy_site.yaml
min_spacing: 2D
wake: iea37-gaussian  # It has a constant thrust coefficient, and does not use the turbine's curve.
objective: aep
placement:
  mode: aligned
  # min_lane_width: 500  # Between the rows' centre lines.
  # lane_bearing: [0, 30]  # Or one bearing.
  # method: published  # The paper's own search, which is the subject of patent application WO 2024/061627.
