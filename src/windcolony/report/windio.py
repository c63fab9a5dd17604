"""A result as a windIO system."""

from windcolony.files.windio.analysis import WindioWake
from windcolony.files.windio.site import boundary_and_exclusions
from windcolony.files.windio.system import WindioSystem, system_to_windio
from windcolony.files.yaml_io import dump_yaml
from windcolony.study.result import Result
from windcolony.wind.record import WindRecord


def windio(result: Result) -> bytes:
    """A windIO 2.x wind energy system. Its boundary is the area in which turbines may stand."""
    study = result.study
    boundary, exclusions = boundary_and_exclusions(study.site.area, study.frame.crs)
    system = WindioSystem(
        name=study.name,
        turbine=study.turbine,
        layout=result.layout,
        wind=WindRecord(study.climate, turbulence_intensity=study.spec.wind.turbulence_intensity),
        boundary=boundary,
        exclusions=exclusions,
        wake=WindioWake(study.spec.wake.model),
        min_spacing=study.rules.spacing_m,
        network=result.network,
    )
    return dump_yaml(system_to_windio(system)).encode()
