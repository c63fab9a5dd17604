# IEA Wind Task 37 case study 4: 81 turbines in five parcels
format: 1
name: IEA 37 case study 4
turbine: package:windIO/examples/plant/plant_energy_turbine/IEA37_10MW_turbine.yaml
n_turbines: 81
layout: package:windIO/examples/plant/plant_wind_farm/IEA37_case_study_4_wind_farm.yaml  # The baseline.
wind: package:windIO/examples/plant/plant_energy_resource/IEA37_case_study_4_energy_resource.yaml
site:
  boundary: package:windIO/examples/plant/plant_energy_site/IEA37_case_study_4_energy_site.yaml
min_spacing: 2D
wake: iea37-gaussian  # It has a constant thrust coefficient, and does not use the turbine's curve.
objective: aep
