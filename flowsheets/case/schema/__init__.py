"""Every table and key of a case file. The manual's reference is generated from this."""

from fumarole.flowsheets.case.fields import CaseTable
from fumarole.flowsheets.case.schema import closed_loop, cooling, money, plant, reservoir, resource

KINDS: dict[str, dict[str, type[CaseTable]]] = {
    "resource": {
        "brine": resource.Brine,
        "steam": resource.Steam,
        "steamfield": resource.Steamfield,
        "reservoir": reservoir.Reservoir,
        "closed_loop": closed_loop.ClosedLoop,
    },
    "plant": {
        "flash": plant.Flash,
        "binary": plant.Binary,
        "flash_binary": plant.FlashBinary,
        "co2_turbine": plant.Co2Turbine,
        "heat": plant.Heat,
    },
    "cooling": {
        "wet_tower": cooling.WetTower,
        "air": cooling.Air,
        "water": cooling.Water,
        "fitted_wet": cooling.Fitted,
        "fitted_dry": cooling.Fitted,
        "ideal": cooling.Ideal,
    },
}
PLAIN: dict[str, type[CaseTable]] = {"rock": reservoir.Rock, "site": resource.Site, "heat": plant.Offtake}
FITTED_PLANTS: dict[str, type[CaseTable]] = {
    "getem": plant.FittedPlant,
    "battye": plant.BattyePlant,
    "beckers": closed_loop.BeckersPlant,
}
METHODS: dict[str, dict[str, type[CaseTable]]] = {
    "costing": {
        "equipment": money.Equipment,
        "getem": money.Getem,
        "battye": money.Battye,
        "beckers": money.Beckers,
        "sanyal": money.Sanyal,
    },
    "finance": {
        "equipment": money.Finance,
        "getem": money.GetemFinance,
        "battye": money.Finance,
        "beckers": money.BeckersFinance,
        "sanyal": money.SanyalFinance,
    },
}
TABLES = [*KINDS, *PLAIN, *METHODS]
USUAL_COOLING = {"flash": "wet_tower", "flash_binary": "wet_tower", "binary": "air", "co2_turbine": "wet_tower"}
