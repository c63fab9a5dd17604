# A made-up site for 800 turbines, about 8 rotor diameters apart.
name: Large farm
turbine: iea-15mw
n_turbines: 800
wind: package:windcolony/cases/data/southwest-sea-wind.csv
site:
  boundary: [[0, 0], [60000, 0], [60000, 50000], [0, 50000]]
