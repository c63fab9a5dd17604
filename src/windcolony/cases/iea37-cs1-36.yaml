# IEA Wind Task 37 case study 1: 36 turbines in a circle of 2,000 m
format: 1
name: IEA 37 case study 1, 36 turbines
turbine: package:windIO/examples/plant/plant_energy_turbine/IEA37_3.35MW_turbine.yaml
n_turbines: 36
layout: package:py_wake/examples/data/iea37/iea37-ex36.yaml  # The baseline.
wind: package:windIO/examples/plant/plant_energy_resource/IEA37_case_study_1_2_energy_resource.yaml
site:
  boundary: {circle: {center: [0, 0], radius: 2000}}
min_spacing: 2D
wake: {model: iea37-gaussian, resolution: sector-mean}  # The case's own 16 directions at 9.8 m/s.
objective: aep
