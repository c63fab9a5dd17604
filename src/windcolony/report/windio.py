"""A result as a windIO system."""

from windcolony.files.windio.analysis import WindioWake
from windcolony.files.windio.remainder import with_remainder
from windcolony.files.windio.site import boundary_and_exclusions
from windcolony.files.windio.system import WindioSystem, system_to_windio
from windcolony.study.result import Result

KEPT_IN_FULL = ("wake", "wind", "turbine", "fixed_turbines")


def windio(result: Result) -> bytes:
    """A windIO 2.x wind energy system. Its boundary is the area in which turbines may stand."""
    study = result.study
    boundary, exclusions = boundary_and_exclusions(study.site.area, study.frame.crs)
    system = WindioSystem(
        name=study.name,
        turbine=study.turbine,
        layout=result.layout,
        wind=study.wind.record,
        boundary=boundary,
        exclusions=exclusions,
        wake=WindioWake(study.spec.wake.model, study.spec.wake.options),
        min_spacing=study.rules.spacing_m,
        network=result.network,
    )
    remainder = {key: value for key, value in study.spec.plain().items() if key in KEPT_IN_FULL}
    return with_remainder(system_to_windio(system), remainder).encode()
