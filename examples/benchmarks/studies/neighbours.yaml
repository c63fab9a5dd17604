# A made-up lease east of a large built cluster, whose layout the benchmark supplies.
name: Beside a cluster
turbine: iea-15mw
wind: {file: "package:windcolony/cases/data/southwest-sea-wind.csv", height: 150, shear: 0.1}
site:
  boundary: [[0, 0], [14000, 0], [14000, 16000], [0, 16000]]
wake: turbopark
farms:
  - {name: new, n_turbines: 80}
  - {name: built, turbine: IEA_Reference_10MW_198, fixed: true}
