"""Which compiled parts a PyWake model is made of. Only PyWake's own classes count, since a subclass may do anything."""

from py_wake.deficit_models.deficit_model import WakeDeficitModel
from py_wake.deficit_models.gaussian import BastankhahGaussianDeficit, NiayifarGaussianDeficit, TurboGaussianDeficit
from py_wake.deficit_models.noj import NOJDeficit
from py_wake.deficit_models.utils import ct2a_madsen, ct2a_mom1d
from py_wake.ground_models.ground_models import Mirror, NoGround
from py_wake.rotor_avg_models import AreaOverlapAvgModel, GaussianOverlapAvgModel, RotorCenter
from py_wake.site.distance import StraightDistance
from py_wake.superposition_models import LinearSum, SqrMaxSum, SquaredSum
from py_wake.turbulence_models import CrespoHernandez
from py_wake.wind_farm_models.engineering_models import PropagateDownwind
from py_wake.wind_farm_models.wind_farm_model import WindFarmModel

from windcolony.energy.downwind.parts import (
    FREE_AT_SOURCE,
    FREE_AT_TARGET,
    GAUSSIAN,
    LOCAL_AT_SOURCE,
    MIRROR_ADDED,
    MIRROR_SQUARED,
    NO_MIRROR,
    TOP_HAT,
    TURBO,
    Parts,
)
from windcolony.energy.pywake_internals import gaussian_constants

SPEEDS = {"WS_ilk": FREE_AT_SOURCE, "WS_eff_ilk": LOCAL_AT_SOURCE, "WS_jlk": FREE_AT_TARGET}
MIRRORS = {LinearSum: MIRROR_ADDED, SquaredSum: MIRROR_SQUARED}
NEVER_COMPILED = ("blockage_deficitModel", "inputModifierModels", "externalWindFarms", "deflectionModel")


def _is_none(part: object, neutral: type) -> bool:
    return part is None or type(part) is neutral


def _shape(deficit: WakeDeficitModel) -> Parts | None:
    if type(deficit) is NOJDeficit:
        return Parts(TOP_HAT, float(deficit.a[1])) if deficit.a[0] == 0 else None
    if type(deficit) not in (BastankhahGaussianDeficit, NiayifarGaussianDeficit, TurboGaussianDeficit):
        return None
    k, ceps, most_ct = gaussian_constants(deficit)
    gaussian = Parts(GAUSSIAN, k, first_width=ceps, most_ct=most_ct)
    if type(deficit) is NiayifarGaussianDeficit:
        return gaussian._replace(growth=float(deficit.a[1]), growth_by_turbulence=float(deficit.a[0]))
    if type(deficit) is TurboGaussianDeficit:
        near, fading = map(float, deficit.cTI)
        return gaussian._replace(deficit=TURBO, growth=float(deficit.A), own_turbulence=(near, fading))
    return gaussian


def _with_turbulence(parts: Parts, model: PropagateDownwind) -> Parts | None:
    """Added turbulence matters only to a wake that grows by it."""
    if model.wake_deficitModel.TI_key != "TI_eff_ilk":
        return parts
    added = model.turbulenceModel
    if type(added) is not CrespoHernandez or added.ct2a is not model.wake_deficitModel.ct2a:
        return None
    summed = getattr(added, "superpositionModel", added.addedTurbulenceSuperpositionModel)  # Older ones lack the first.
    if type(summed) is not SqrMaxSum or type(added.rotorAvgModel) is not AreaOverlapAvgModel:
        return None
    factor, by_induction, by_ambient, by_distance = map(float, added.c)
    return parts._replace(added_turbulence=(factor, by_induction, by_ambient, by_distance))


def parts_of(model: WindFarmModel) -> Parts | None:
    """None if any part is not compiled."""
    if not isinstance(model, PropagateDownwind) or any(getattr(model, name, None) for name in NEVER_COMPILED):
        return None
    deficit, distance, summed = model.wake_deficitModel, model.site.distance, type(model.superpositionModel)
    if type(distance) is not StraightDistance or distance.wind_direction != "wd" or model.wec != 1:
        return None
    parts = _shape(deficit)
    if parts is None or summed not in MIRRORS or deficit.ct2a not in (ct2a_madsen, ct2a_mom1d):
        return None

    over_rotor = type(deficit.rotorAvgModel) is (
        AreaOverlapAvgModel if parts.deficit == TOP_HAT else GaussianOverlapAvgModel
    )
    if not over_rotor and not _is_none(deficit.rotorAvgModel, RotorCenter):
        return None
    ground, mirror = deficit.groundModel, NO_MIRROR
    if not _is_none(ground, NoGround):
        mirror_sum = type(getattr(ground, "superpositionModel", None) or model.superpositionModel)
        if type(ground) is not Mirror or parts.deficit == TOP_HAT or mirror_sum not in MIRRORS:
            return None
        mirror = MIRRORS[mirror_sum]
    parts = parts._replace(
        madsen=deficit.ct2a is ct2a_madsen,
        speed=SPEEDS[deficit.WS_key],
        over_rotor=over_rotor,
        mirror=mirror,
        squared=summed is SquaredSum,
    )
    return _with_turbulence(parts, model)
