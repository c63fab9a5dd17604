turbine: iea-15mw
n_turbines: 9
wind: package:windcolony/cases/data/southwest-sea-wind.csv
site: {boundary: lease.geojson}
wake: {resolution: sector-mean}
search: {runs: 2, max_iter: 10}
