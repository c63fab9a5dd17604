"""Write the tutorial's input files into the current folder: a lease in degrees, a year of wind, a neighbour."""

import json
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
from py_wake.examples.data import example_data_path

corners = [[7.70, 55.44], [7.84, 55.43], [7.87, 55.49], [7.78, 55.49], [7.76, 55.52], [7.69, 55.51], [7.70, 55.44]]
Path("lease.geojson").write_text(json.dumps({"type": "Polygon", "coordinates": [corners]}))

# PyWake ships this year of ten-minute wind without dates or a height. Those here are made up.
series = np.load(Path(example_data_path) / "time_series.npz")
times = pd.date_range("2023-01-01", periods=len(series["ws"]), freq="10min")
table = pd.DataFrame({"Timestamp": times, "Speed 70m (m/s)": series["ws"], "Direction 70m (deg)": series["wd"]})
table.to_csv("mast.csv", index=False, float_format="%.2f")

shutil.copy(Path(example_data_path) / "Vestas V112-3.0 MW.wtg", "turbine.wtg")

# A made-up neighbour of 48 smaller turbines, west of the lease.
lon, lat = np.meshgrid(7.625 + 0.009 * np.arange(6), 55.455 + 0.005 * np.arange(8))
pd.DataFrame({"lon": lon.ravel(), "lat": lat.ravel()}).to_csv("neighbour.csv", index=False, float_format="%.3f")
shutil.copy(Path(example_data_path) / "NEG-Micon-2750.wtg", "neighbour.wtg")
print("Wrote lease.geojson, mast.csv, turbine.wtg, neighbour.csv and neighbour.wtg")
