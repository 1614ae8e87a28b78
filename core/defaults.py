"""Default values in the units of the model, shared by the unit blocks and the case file."""

from fumarole.quantities import STANDARD_ATMOSPHERE, ZERO_CELSIUS

# Site
AIR_TEMPERATURE = ZERO_CELSIUS + 15
RELATIVE_HUMIDITY = 0.6
AIR_PRESSURE = STANDARD_ATMOSPHERE
COOLING_WATER_TEMPERATURE = ZERO_CELSIUS + 15

# Machines
TURBINE_EFFICIENCY = 0.85
GENERATOR_EFFICIENCY = 0.98
PUMP_EFFICIENCY = 0.75
MOTOR_EFFICIENCY = 0.95
BAUMANN = True

# Cooling. The tower's fan is that of Cordova Geirdal (2013).
FAN_EFFICIENCY = 0.70
TOWER_FAN_PRESSURE = 200.0
AIR_COOLER_FAN_PRESSURE = 150.0
COOLING_PUMP_HEAD = 20.0
CYCLES_OF_CONCENTRATION = 4.0

# Overall heat-transfer coefficients by zone. Condensing steam is SAM's and the air coolers' are from
# Battye et al. (2009), on the bare tubes. The rest are assumed.
ZONES = ("liquid", "boiling", "condensing", "vapour", "supercritical")
HEAT_TRANSFER = {
    "liquid": 1000.0,
    "boiling": 1200.0,
    "condensing": 1000.0,
    "vapour": 500.0,
    "supercritical": 1000.0,
}
RECUPERATOR_HEAT_TRANSFER = HEAT_TRANSFER | {"vapour": 200.0}
WATER_TO_WATER_HEAT_TRANSFER = HEAT_TRANSFER | {"liquid": 2000.0, "condensing": 2500.0}
STEAM_CONDENSER_HEAT_TRANSFER = dict.fromkeys(ZONES, 1987.0)
STEAM_AIR_COOLER_HEAT_TRANSFER = dict.fromkeys(ZONES, 800.0)
ORGANIC_AIR_COOLER_HEAT_TRANSFER = dict.fromkeys(ZONES, 570.0)
EXCHANGER_TYPES = ("shell_and_tube", "gasketed_plate", "welded_plate", "bonded_plate")

# Wells whose cost is not stated. The injectors are GETEM's (2006); the rest are assumed.
WELL_DEPTH = 2000.0
WELL_DIAMETER = 0.31
DRILLING_SUCCESS_RATE = 0.75
INJECTORS_PER_PRODUCER = 0.5
BRINE_PER_WELL = 80.0
STEAM_PER_WELL = 20.0

# Heat networks
SUPPLY_TEMPERATURE = ZERO_CELSIUS + 80
RETURN_TEMPERATURE = ZERO_CELSIUS + 40

# Money, as in genGEO's code
COST_ITEMS = (
    *("turbine", "separator", "heat_exchanger", "condenser"),
    *("air_cooler", "cooling_tower", "pump", "wells"),
)
COST_YEARS = range(1995, 2020)  # those of the price indices
COST_YEAR = 2019
DISCOUNT_RATE = 0.096
LIFETIME = 25.0
CAPACITY_FACTOR = 0.85
OM_FRACTION = 0.045
