import json
from pathlib import Path

import numpy as np
import pytest
import windIO
import xarray as xr
from support import CABLES, SQUARE, cli, small_study

from windcolony import InputError, load_study, save_result
from windcolony.turbine import package_folder

PLANT = package_folder("windIO") / "examples/plant"
OLD = """
name: An older plant
site:
  boundaries: {polygons: [{x: [0, 5000, 5000, 0], y: [0, 0, 5000, 5000]}]}
  energy_resource:
    wind_resource: !include RESOURCE
  Bathymetry: !include depth.nc
wind_farm:
  layouts:
    initial_layout:
      coordinates: {x: [100, 2000, 4000], y: [100, 3000, 500]}
  turbines: !include TURBINE
  electrical_substations: {coordinates: {x: [0], y: [0]}}
attributes: {analyses: {wake_model: {name: Jensen}}}
""".replace("TURBINE", str(PLANT / "plant_energy_turbine/IEA37_10MW_turbine.yaml"))


@pytest.mark.parametrize("path", sorted((PLANT / "wind_energy_system").glob("*.yaml")), ids=lambda path: path.stem)
def test_every_example_runs(path):
    outcome = cli(
        "run",
        path,
        "--runs",
        1,
        "--set",
        "search.max_iter=2",
        "--set",
        "search.pop_size=4",
        "--set",
        "wake.resolution=sector-mean",
    )
    assert outcome.status == 0, outcome.err
    if "timeseries" in path.stem:
        assert "not modelled: attributes.analysis.blockage_model" in outcome.err
        assert "not modelled: wind_resource.friction_velocity" in outcome.err


def test_the_older_form_with_netcdf_includes():
    xr.Dataset({"depth": (("y", "x"), [[20.0, 40], [20, 40]])}, {"x": [0, 5000], "y": [0, 5000]}).to_netcdf("depth.nc")
    Path("plant.yaml").write_text(
        OLD.replace("RESOURCE", str(PLANT / "plant_energy_resource/UniformWeibullResource.nc"))
    )
    study = load_study("plant.yaml")
    assert study.start.tolist() == [[100, 100], [2000, 3000], [4000, 500]]
    assert (study.spec.wake.model, len(study.climate.directions_s)) == ("noj", 12)
    assert study.site.depth.at(np.array([[1250, 0]]))[0] == pytest.approx(25)
    assert "not modelled: wind_farm.electrical_substations" in study.spec.notes
    Path("plant.yaml").write_text(OLD.replace("RESOURCE", str(PLANT / "plant_energy_resource/GriddedResource.nc")))
    with pytest.raises(InputError, match="2 directions are not evenly spaced"):
        load_study("plant.yaml")


def test_results_are_valid_windio_and_netcdf_and_read_back():
    site = {"boundary": SQUARE, "exclusions": [[2000, 2000], [3000, 2000], [3000, 3000]]}
    result = small_study(site=site, wake="park", electrical={"cables": CABLES, "time_limit": 0}).run()
    save_result(result, "out")
    system = windIO.validate(Path("out/windio.yaml"), "plant/wind_energy_system")
    edges = system["wind_farm"]["electrical_collection_array"]["edges"]
    assert [edge[1] for edge in edges] == [parent if parent < 9 else -1 for parent in result.network.parents]
    again = json.loads(cli("evaluate", "out/windio.yaml", "--layout", "out/windio.yaml", "--json").out)
    assert again["aep_gwh"] == pytest.approx(result.summary["aep_gwh"], rel=1e-9) and again["feasible"]
    dataset = xr.load_dataset("out/result.nc")
    np.testing.assert_array_equal(dataset.x, result.x)
    assert dataset.aep.sum().item() == pytest.approx(dataset.attrs["aep_gwh"])
