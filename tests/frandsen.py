"""IEC 61400-1's effective turbulence, ray by ray. It shares no code with the package."""

import numpy as np

RAYS_DEG = np.arange(0.05, 360, 0.1)


def effective_intensity(points, i, diameters, ct, ambient, weight_by_ray):
    """At one speed. `ct` and `diameters` are each turbine's, and `ambient` is the mean intensity, perhaps by ray."""
    characteristic = np.broadcast_to(ambient * (1 + 1.28 * 0.2), RAYS_DEG.shape)
    nearest, added = np.full(len(RAYS_DEG), 10.0), np.zeros(len(RAYS_DEG))
    for j, (east, north) in enumerate(points - points[i]):
        s = np.hypot(east, north) / diameters[j]
        if j == i or s >= 10:
            continue
        cosine = (east * np.sin(np.radians(RAYS_DEG)) + north * np.cos(np.radians(RAYS_DEG))) / np.hypot(east, north)
        waked = (cosine > np.cos((np.arctan(1 / s) + np.radians(10)) / 2)) & (s < nearest)
        nearest[waked], added[waked] = s, 1 / (1.5 + 0.8 * s / np.sqrt(max(ct[j], 1e-30)))
    return np.average(np.hypot(added, characteristic) ** 10, weights=weight_by_ray) ** 0.1


def needed_reference(points, n, turbines, speeds, weight, ambient):
    """For the first n turbines. `weight(v)` is by ray, `ambient(v)` too or one number, and `turbines` each one's."""
    diameters, needed = [turbine.rotor_diameter_m for turbine in turbines], np.zeros(n)
    for v in speeds:
        cts = [float(np.interp(v, each.ct_speeds_m_s, each.cts, left=0, right=0)) for each in turbines]
        for i in range(n):
            sigma = v * effective_intensity(points, i, diameters, cts, ambient(v), weight(v))
            needed[i] = max(needed[i], sigma / (0.75 * v + 5.6))
    return needed


def on_rose(points, n, turbines, rose, speeds, ambient):
    """With the weights of a rose of whole degrees, at those of its speeds that are nearest to `speeds`."""
    columns = {float(rose.speeds_lk[0, k]): k for k in (np.abs(rose.speeds_lk[0] - v).argmin() for v in speeds)}
    rows = np.round(RAYS_DEG).astype(int) % 360
    return needed_reference(points, n, turbines, columns, lambda v: rose.probability_lk[rows, columns[v]], ambient)
