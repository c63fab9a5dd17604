"""Between a study's wind as it is written in place, and its values."""

import numpy as np

from windcolony.files.wind.climates import binned_climate, weibull_climate
from windcolony.study.wind_spec import WindSpec
from windcolony.wind.climate import BinnedClimate, Climate, WeibullClimate
from windcolony.wind.record import WindRecord


def climate_of(spec: WindSpec) -> Climate:
    if table := spec.weibull:
        return weibull_climate(
            np.array(table.direction, float),
            np.array(table.frequency, float),
            np.array(table.scale, float),
            np.array(table.shape, float),
            np.array(table.location or [0] * len(table.direction), float),
            None if table.mean_speed is None else np.array(table.mean_speed),
        )
    assert spec.binned
    bins = spec.binned
    return binned_climate(np.array(bins.direction), np.array(bins.wind_speed), np.array(bins.frequency), rescale=False)


def wind_in_place(record: WindRecord) -> dict[str, object]:
    climate = record.climate
    if isinstance(climate, BinnedClimate):
        joint = climate.frequency_s[:, None] * climate.within_sk
        columns = {"direction": climate.directions_s, "wind_speed": climate.speeds_k, "frequency": joint}
        return {"binned": {name: values.tolist() for name, values in columns.items()}}
    assert isinstance(climate, WeibullClimate)
    table = {
        "direction": climate.directions_s,
        "frequency": climate.frequency_s,
        "scale": climate.scale_s,
        "shape": climate.shape_s,
        "location": climate.location_s,
        "mean_speed": climate.mean_speed_s,
        "observed": record.observed,
    }
    return {"weibull": {name: values.tolist() for name, values in table.items() if values is not None}}
