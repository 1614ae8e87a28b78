"""Random cases, across every kind of resource, plant, cooling and objective. Case k is the same on every machine."""

import math
import random

# Working fluids, with their critical temperatures in degC
FLUIDS = {
    "R1234yf": 95,
    "Propane": 97,
    "R134a": 101,
    "R227EA": 102,
    "R1234ze(E)": 109,
    "R152A": 113,
    "Ammonia": 132,
    "Isobutane": 135,
    "n-Butane": 152,
    "R245fa": 154,
    "R1233zd(E)": 166,
    "Isopentane": 187,
    "n-Pentane": 197,
    "n-Hexane": 235,
    "Cyclopentane": 239,
    "Toluene": 319,
}
COOLING = {"air": 5, "wet_tower": 5, "water": 3, "fitted_wet": 1, "fitted_dry": 1, "ideal": 1}
FAMILIES = {
    ("brine", "binary"): 26,
    ("brine", "flash"): 12,
    ("brine", "flash_binary"): 7,
    ("brine", "heat"): 4,
    ("brine", "fitted"): 4,
    ("steam", "flash"): 3,
    ("steam", "binary"): 2,
    ("steam", "flash_binary"): 1,
    ("steam", "heat"): 1,
    ("steamfield", "flash"): 9,
    ("steamfield", "binary"): 2,
    ("steamfield", "flash_binary"): 3,
    ("steamfield", "heat"): 1,
    ("reservoir", "binary"): 6,
    ("reservoir", "flash"): 2,
    ("reservoir", "flash_binary"): 1,
    ("reservoir", "co2_turbine"): 4,
    ("reservoir", "heat"): 2,
    ("closed_loop", "binary"): 2,
    ("closed_loop", "co2_turbine"): 1,
    ("closed_loop", "heat"): 2,
    ("closed_loop", "fitted"): 5,
}


def draw(number, seed=0):
    """The case as a dict, and its family: the kinds of its resource and its plant."""
    return _Draw(f"{seed} {number}").case()


class _Draw(random.Random):
    def pick(self, weights):
        return self.choices(list(weights), list(weights.values()))[0]

    def chance(self, share):
        return self.random() < share

    def number(self, low, high):
        """Evenly, or evenly in the logarithm if the range spans a factor of five."""
        is_wide = low > 0 and high > 5 * low
        value = math.exp(self.uniform(math.log(low), math.log(high))) if is_wide else self.uniform(low, high)
        return float(f"{value:.4g}")

    def put(self, key, low, high, unit="", share=1.0):
        if not self.chance(share):
            return None
        value = self.number(low, high)
        self.keys[key] = f"{value} {unit}" if unit else value
        return value

    def case(self):
        resource, plant = family = self.pick(FAMILIES)
        self.keys = {"resource.kind": resource, "plant.kind": plant}
        self.air = self.put("site.air_temperature", -10, 38, "degC")
        self.put("site.relative_humidity", 0.2, 0.95)
        self.put("site.pressure", 0.75, 1.02, "bar", 0.3)
        self.hot = getattr(self, resource)(plant)  # about the geofluid's temperature
        getattr(self, plant)(resource)
        if plant not in ("heat", "fitted"):
            self.put("plant.turbine_efficiency", 0.7, 0.9, share=0.5)
            self.cooling(plant)
        self.money(resource, plant)
        case = {}
        for key, value in self.keys.items():
            table, name = key.split(".")
            case.setdefault(table, {})[name] = value
        return case, family

    def brine(self, plant):
        spans = {"binary": (90, 220), "heat": (60, 150), "fitted": (110, 290)}
        hot = self.put("resource.temperature", *spans.get(plant, (150, 330)), "degC")
        self.put("resource.flow", 10, 1000, "kg/s")
        if self.chance(0.5):
            boiling = max((hot / 100) ** 4, 1)  # in bar, within a tenth
            self.put("resource.pressure", 1.2 * boiling + 2, 1.2 * boiling + 20, "bar")
            if plant in ("binary", "heat"):
                self.put("plant.brine_pressure_drop", 0.3, 1.4, "bar", 0.5)
        self.put("resource.cost", 30e3, 500e3, "USD/(kg/s)", 0.5)
        if plant != "fitted":
            self.put("resource.injection_pressure", 3, 40, "bar", 0.2)
            self.put("resource.salinity", 0.005, 0.2, share=0.1)
            self.put("resource.gas_fraction", 0.001, 0.015, share=0.15 if "flash" in plant else 0.03)
        if "flash" in plant and self.chance(0.1):
            self.keys["limits.silica_saturation"] = {"max": self.number(1, 1.5)}
        elif plant in ("binary", "flash", "flash_binary") and self.chance(0.25):
            self.keys["limits.reinjection_temperature"] = {"min": f"{self.number(0.4 * hot, 0.65 * hot)} degC"}
        return hot

    def steam(self, plant):
        hot = 100 * self.put("resource.pressure", 2, 25, "bar") ** 0.25
        self.put("resource.flow", 5, 200, "kg/s")
        self.put("resource.temperature", hot + 5, hot + 60, "degC", 0.4)
        self.put("resource.gas_fraction", 0.002, 0.04, share=0.25 * (plant == "flash"))
        return hot

    def steamfield(self, plant):
        wells = []
        for name in range(self.randint(1, 12)):
            most, shut = self.number(10, 90), self.number(12, 50)
            wells.append(
                {
                    "well": f"W{name + 1}",
                    "a": f"{-most / shut**2:.4g} kg/s/bar^2",
                    "b": "0 kg/s/bar",
                    "c": f"{most} kg/s",
                    "enthalpy": f"{self.number(950, 2600)} kJ/kg",
                }
            )
        self.keys["resource.wells"] = wells
        self.put("resource.pressure_drop", 0.3, 1.4, "bar", 0.3)
        self.put("resource.gas_fraction", 0.001, 0.02, share=0.15 * (plant == "flash"))
        return 170

    def reservoir(self, plant):
        self.put("resource.depth", *((1500, 3000) if "flash" in plant else (1500, 5000)), "m")
        spans = {"binary": (110, 220), "heat": (70, 150), "co2_turbine": (80, 200)}
        hot = self.put("resource.temperature", *spans.get(plant, (220, 300)), "degC")
        self.keys["resource.pattern"] = self.choice(["doublet", "five_spot", "five_spot_shared"])
        self.put("resource.well_spacing", 500, 1500, "m")
        self.put("resource.well_diameter", 0.22, 0.41, "m")
        if "flash" not in plant and self.chance(0.25):
            self.keys["resource.formation"] = "fractured"
            self.put("resource.fractures", 10, 40)
            self.put("resource.impedance", 0.4, 1.9, "bar/(kg/s)")
        else:
            self.put("resource.transmissivity", 5e3, 3e5, "mD m")
            self.put("resource.thickness", 80, 390, "m")
        self.put("resource.flow", 25, 120, "kg/s", 0.25)
        if self.put("resource.age", 1, 25, "year", 0.6) is None and self.chance(0.4):
            self.keys["resource.depleting"] = False
        return hot

    def closed_loop(self, plant):
        self.keys["resource.shape"] = shape = self.choice(["u_loop", "u_loop", "coaxial"])
        depth = self.put("resource.depth", 2500, 5000, "m")
        gradient = self.put("rock.gradient", 35, 70, "K/km")
        self.put("rock.conductivity", 1.5, 4.5, "W/(m K)")
        self.put("resource.lateral_length", 2000, 20000, "m")
        self.put("resource.diameter", 0.2159, 0.4445, "m")
        if shape == "u_loop":
            self.keys["resource.laterals"] = self.choice([1, 1, 2, 6])
        self.put("resource.flow", 10, 45, "kg/s", 0.25)
        return 25 + 0.6 * depth * gradient / 1000

    def flash(self, resource):
        if resource != "steam":
            self.keys["plant.stages"] = self.pick({1: 4, 2: 4, 3: 1})
        self.keys["plant.turbines"] = self.pick({"mixing": 3, "separate": 1})
        self.keys["plant.baumann"] = self.chance(0.8)
        self.put("plant.steam_pressure_drop", 0.1, 0.45, "bar", 0.3)
        self.put("plant.max_exhaust_wetness", 0.11, 0.16, share=0.15)
        if self.chance(0.3):
            self.keys["plant.separator_pressure"] = {"min": "1.1 bar"}
        if "resource.gas_fraction" in self.keys:
            self.keys["plant.gas_removal"] = self.choice(["hybrid", "ejectors", "vacuum_pumps"])

    def binary(self, resource, hot=None):
        hot = hot or self.hot
        cycle = self.pick({"subcritical": 6, "supercritical": 2, "two_pressure": 2})
        fluids = [name for name, critical in FLUIDS.items() if critical + 15 < hot]
        if cycle != "supercritical" or not fluids:
            cycle, fluids = cycle.replace("super", "sub"), list(FLUIDS)
        self.keys |= {"plant.cycle": cycle, "plant.working_fluid": self.choice(fluids)}
        if self.put("plant.pinch", 2, 9.9, "K", 0.2) is None and self.chance(0.4):
            self.keys["plant.pinch"] = {"min": f"{self.number(2, 9.9)} K"}
        if cycle != "supercritical":
            self.put("plant.superheat", 0, 10, "K", 0.2)
        self.put("plant.recuperator_approach", 3, 12, "K", 0.15)
        self.put("plant.fluid_pressure_drop", 0.1, 0.45, "bar", 0.25)
        if resource == "brine" and self.keys["plant.kind"] == "binary" and self.chance(0.08):
            self.keys |= {"heat.supply_temperature": "60 degC", "heat.return_temperature": "35 degC"}
            self.put("finance.heat_price", 10, 30, "USD/MWh")
            self.keys["heat.duty"] = f"{40 * float(self.keys['resource.flow'].split()[0]):.4g} kW"

    def flash_binary(self, resource):
        self.flash(resource)
        source = "exhaust" if resource == "steam" else self.choice(["brine", "brine", "exhaust"])
        self.keys["plant.binary_source"] = source
        self.binary(resource, 0.7 * self.hot if source == "brine" else 100)

    def co2_turbine(self, resource):
        self.air = self.put("site.air_temperature", -10, 20, "degC")  # CO2 condenses only below 31 degC
        if resource == "closed_loop":
            self.put("resource.injection_pressure", 85, 200, "bar")

    def heat(self, resource):
        supply = self.put("plant.supply_temperature", 50, max(min(self.hot - 10, 130), 52), "degC")
        self.put("plant.return_temperature", 25, supply - 15, "degC")
        self.put("plant.pinch", 2, 9.9, "K", 0.2)
        self.put("finance.electricity_price", 60, 200, "USD/MWh")

    def fitted(self, resource):
        self.keys["site.air_temperature"] = f"{max(self.air, 1.0)} degC"  # these curves end at freezing
        if resource == "closed_loop":
            kind = self.choice(["heat", "binary", "co2_turbine"])
            self.keys |= {"plant.model": "beckers", "plant.kind": kind, "costing.method": "beckers"}
            self.put("resource.injection_temperature", *((50, 70) if kind == "binary" else (30, 60)), "degC")
            if kind == "heat":
                self.keys["resource.fluid"] = self.choice(["water", "CO2"])
            if "resource.flow" not in self.keys:
                self.keys["resource.flow"] = {"min": "5 kg/s", "max": "100 kg/s"}
            if self.chance(0.4):
                self.keys["resource.depth"] = {"min": "1000 m", "max": "5000 m"}
                self.keys["resource.lateral_length"] = {"min": "1000 m", "max": "20000 m"}
        else:
            self.keys["plant.model"] = model = self.choice(["getem", "battye"])
            kind = "flash" if self.hot > 200 else "binary"
            self.keys["plant.kind"] = kind if model == "getem" else "by_temperature"

    def cooling(self, plant):
        self.keys["cooling.kind"] = kind = self.pick(COOLING)
        if kind == "water":
            self.put("cooling.water_temperature", 4, min(max(self.air + 5, 8), 28), "degC")
        if kind in ("water", "wet_tower") and plant == "flash" and self.chance(0.4):
            self.keys["cooling.condenser"] = "direct_contact"
        if kind in ("air", "water", "wet_tower"):
            if self.put("cooling.pinch", 2, 8, "K", 0.2) is None and self.chance(0.3):
                self.keys["cooling.pinch"] = {"min": f"{self.number(2, 8)} K"}
            self.put("cooling.range", 6, 16, "K", 0.15 * (plant != "co2_turbine"))

    def money(self, resource, plant):
        is_heat = self.keys["plant.kind"] == "heat"
        if resource == "closed_loop":
            self.keys["costing.method"] = "beckers"
        elif plant in ("flash", "binary") and resource != "reservoir" and "heat.duty" not in self.keys:
            methods = {
                "equipment": 16,
                "sanyal": 1 + 2 * (resource == "steamfield"),
                "getem": 2 * (resource == "brine"),
            }
            self.keys["costing.method"] = self.pick(methods)
        self.put("finance.discount_rate", 0.04, 0.14, share=0.5)
        if is_heat:
            goals = {("minimize", "lcoh"): 6, ("maximize", "heat"): 1, ("maximize", "npv"): 2}
        else:
            goals = {("minimize", "lcoe"): 8, ("maximize", "net_power"): 5, ("minimize", "specific_cost"): 2}
            goals |= {("maximize", "npv"): 2, ("maximize", "irr"): 0.5}
        sense, key = self.pick(goals)
        self.keys[f"optimize.{sense}"] = key
        if key in ("npv", "irr"):
            price = "finance.heat_price" if is_heat else "finance.electricity_price"
            self.put(price, *((30, 90) if is_heat else (100, 300)), "USD/MWh")
