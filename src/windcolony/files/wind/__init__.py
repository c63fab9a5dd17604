"""Wind climates and time series. `formats.WIND_FORMATS` lists the formats, and `reading.read_wind` reads them."""
