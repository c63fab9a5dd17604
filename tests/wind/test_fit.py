import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from windcolony.wind.fit import fit_sectors, fit_weibull


@given(
    st.integers(0, 2**32),
    st.sampled_from([1, 5, 40, 3000]),
    st.sampled_from([0, 0.3]),
    st.sampled_from([0.001, 1]),
    st.integers(1, 36),
)
def test_the_fit_is_sound_with_calms_rounding_and_thin_sectors(seed, count, calm, step, sectors):
    rng = np.random.default_rng(seed)
    speeds = np.r_[5, np.round(9 * rng.weibull(2, count) / step) * step * (rng.random(count) >= calm)]
    climate, observed = fit_sectors(speeds, rng.uniform(0, 200, count + 1), sectors)
    assert climate.frequency_s.sum() == pytest.approx(1)
    assert climate.mean_speeds() @ climate.frequency_s == pytest.approx(speeds.mean())
    assert np.isfinite(climate.rose("fine").probability_lk).all()
    assert abs(observed.sum() - len(speeds)) <= sectors


@pytest.mark.parametrize("step", [1e-6, 1])
def test_three_parameters_are_recovered(step):
    speeds = np.round((-1.12 + 11.49 * np.random.default_rng(0).weibull(2.71, 100_000)) / step) * step
    assert fit_weibull(speeds[speeds > 0], (speeds <= 0).sum()) == pytest.approx((11.49, 2.71, -1.12), abs=0.3)


def test_directions_in_steps_of_ten_favour_no_sector():
    climate, _ = fit_sectors(np.full(36_000, 8.0), np.repeat(np.arange(0.0, 360, 10), 1000), 16)
    np.testing.assert_allclose(climate.frequency_s, 1 / 16, atol=5e-4)
