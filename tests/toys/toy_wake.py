"""A wake model: 20 % of the speed is lost in a straight strip behind each turbine."""

import numpy as np

from windcolony.energy.estimated import EstimatedModel, Simulation


class Strip(EstimatedModel):
    def __init__(self, plant, turbulence_intensity, options):
        super().__init__(plant)
        self.fixed, self.loss = plant.fixed, options.get("loss", 0.2)

    def shares_il(self, layout, directions_deg):
        east, north = (np.r_[layout, self.fixed] - layout[:, None]).transpose(2, 0, 1)[..., None]
        sine, cosine = np.sin(np.radians(directions_deg)), np.cos(np.radians(directions_deg))
        behind = east * sine + north * cosine > 1
        waked = behind & (abs(east * cosine - north * sine) < self.plant.turbine.rotor_diameter_m)
        return 1 - self.loss * waked.any(axis=1)

    def simulate(self, layout):
        rose = self.plant.rose
        power_ilk = self.plant.turbine.power_w(self.shares_il(layout, rose.directions_l)[..., None] * rose.speeds_lk)
        return Simulation(power_ilk.reshape(len(layout), -1), rose.probability_lk.ravel() * rose.hours)

    def speed_shares(self, pair, directions_deg):
        return self.shares_il(np.array([[0, 0], [0, -pair.gap_m]]), directions_deg)[1, :, None]
