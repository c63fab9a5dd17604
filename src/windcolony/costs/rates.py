"""The rates of the lifetime cost model, each with its unit and its source.

Pillai et al. don't publish theirs. These suit turbines of about 15 MW. ORBIT and NRWAL are the National Renewable
Energy Laboratory's cost models, as released in `orbit-nrel` 1.3.1 and `NREL-NRWAL` 0.0.11. Their dollars are
converted at an assumed rate. NRWAL's are of 2015, and are brought to 2024; ORBIT's are taken as they are.
"""

from typing import Annotated, Literal, NamedTuple, Self

from pydantic import Field, model_validator

from windcolony.errors import unknown
from windcolony.schema import Count, NotNegative, Point, Positive, Settings

EUR_PER_USD = 0.9
ASSUMED = "assumption"


class Rate(NamedTuple):
    value: float
    unit: str  # Money is in EUR.
    source: str


def _dollars(value: float, per: str, source: str) -> Rate:
    return Rate(round(value * EUR_PER_USD, 1), f"EUR{per}", source)


def _vessel(name: str, usd_a_day: float, speed_km_h: float, orbit: str, per_trip: int, hours: Rate) -> dict[str, Rate]:
    """The four rates of a campaign's vessel. `orbit` is ORBIT's name for it."""
    return {
        f"{name}_day_rate": _dollars(usd_a_day, "/day", f"ORBIT, {orbit}"),
        f"{name}_speed": Rate(speed_km_h, "km/h", f"ORBIT, {orbit}"),
        f"{name}_per_trip": Rate(per_trip, "turbines", ASSUMED),
        f"{name}_hours": hours,
    }


def _hours(value: float, source: str = ASSUMED) -> Rate:
    return Rate(value, "h/turbine", source)


# Without its additions for hurricanes and for shipping to Puerto Rico.
_NRWAL = "NRWAL, osw_2022: 15 MW monopile, transition piece and scour material; 2015 dollars x 1.32"
_SINCE_2015 = 1.32  # US consumer prices, from 2015 to 2024.
RATES: dict[str, Rate] = {
    "turbine_supply": _dollars(1_300_000, "/MW", "ORBIT, turbine_capex"),
    **_vessel("turbine_install", 400_000, 10, "example_wtiv", 4, _hours(60)),
    "monopile_supply": _dollars(270_100 * _SINCE_2015, "/MW", _NRWAL),
    "monopile_by_depth": _dollars(4_798 * _SINCE_2015, "/MW/m", _NRWAL),
    # Set against the monopile: a gravity base is the cheapest down to about 12 m, and a jacket from about 50 m.
    "jacket_supply": Rate(435_000, "EUR/MW", ASSUMED),
    "jacket_by_depth": Rate(3_300, "EUR/MW/m", ASSUMED),
    "gravity_supply": Rate(240_000, "EUR/MW", ASSUMED),
    "gravity_by_depth": Rate(12_000, "EUR/MW/m", ASSUMED),
    **_vessel("seabed_preparation", 122_699, 10, "example_support_vessel", 20, _hours(12)),
    **_vessel("foundation_install", 400_000, 10, "example_wtiv", 3, _hours(36)),
    **_vessel(
        "scour_protection", 149_907, 6, "example_scour_protection_vessel", 3, _hours(10, "ORBIT, drop_rocks_time")
    ),
    "scour_material": Rate(8_000, "EUR/MW", f"{ASSUMED}; left out with the default monopile_supply, which has it"),
    "cable_vessel_day_rate": _dollars(241_171, "/day", "ORBIT, example_cable_lay_vessel"),
    "cable_laying_speed": Rate(0.2, "km/h", "ORBIT, laying and then burying at 0.4 km/h each"),
    "cable_end_hours": Rate(11, "h/end", "ORBIT, cable_pull_in_time and cable_termination_time"),
    "cable_spare": Rate(0.05, "share of length", ASSUMED),
    "substation": Rate(10_000_000, "EUR each", ASSUMED),
    "substation_by_power": Rate(150_000, "EUR/MW", ASSUMED),
    "export_cable": _dollars(799.459, "/m/circuit", "ORBIT, XLPE_500mm_220kV"),
    "transmission_upkeep": Rate(0.01, "share of its cost/year", ASSUMED),
    "maintenance": Rate(60_000, "EUR/MW/year", ASSUMED),
    "maintenance_by_distance": Rate(150, "EUR/MW/year/km", ASSUMED),
    **_vessel("turbine_removal", 400_000, 10, "example_wtiv", 4, _hours(40)),
    **_vessel("foundation_removal", 400_000, 10, "example_wtiv", 3, _hours(36)),
    "weather_availability": Rate(0.7, "share of time", ASSUMED),
    "port_distance": Rate(50, "km", f"{ASSUMED}; used where no port is given"),
}
Years = Annotated[Count, Field(le=200)]


class Costs(Settings):
    """The section `costs` of a study. Its financial defaults are assumptions."""

    currency: Annotated[str, Field(max_length=20)] = "EUR"
    per_eur: Positive | None = None
    foundation: Literal["monopile", "jacket", "gravity"] = "monopile"
    port: Point | None = None
    service_port: Point | None = None
    discount_rate: Annotated[NotNegative, Field(lt=1)] = 0.06
    building_years: Years = 2
    operating_years: Years = 25
    removal_years: Years = 1
    price: NotNegative | None = None
    rates: dict[str, NotNegative] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _rates_are_known(self) -> Self:
        for name, value in self.rates.items():
            if name not in RATES:
                raise ValueError(unknown("rate", name, RATES))
            if name.endswith(("_speed", "_availability")) and not value:
                raise ValueError(f"the rate {name} must be above zero")
            if name.endswith("_per_trip") and (value < 1 or value % 1):
                raise ValueError(f"the rate {name} must be a whole number, at least 1")
        if self.currency != "EUR" and not self.per_eur:
            raise ValueError(f"the default rates are in EUR; give per_eur, the {self.currency} that one EUR buys")
        return self

    @property
    def scour_material(self) -> float:
        """For each MW. NRWAL's price of a monopile includes it."""
        included = self.foundation == "monopile" and not {"monopile_supply", "scour_material"} & self.rates.keys()
        return 0.0 if included else self.rate("scour_material")

    def rate(self, name: str) -> float:
        """A rate as it was given, or its default in this currency."""
        if name in self.rates:
            return self.rates[name]
        default = RATES[name]
        if self.per_eur and default.unit.startswith("EUR"):
            return default.value * self.per_eur
        return default.value
