"""What GETEM and Battye's estimator share: a curve for the plant, and a price for the whole of it."""

from typing import TYPE_CHECKING, Literal

from fumarole.errors import InputError
from fumarole.flowsheets.case.fields import Usage, option
from fumarole.flowsheets.case.kinds.given_flow import Brine
from fumarole.flowsheets.case.kinds.plant import SizedByPower
from fumarole.flowsheets.case.spec import CostKind, CurveKind, Entries, ResourceKind, Spec, Stated
from fumarole.io.quoting import shown

if TYPE_CHECKING:
    from fumarole.flowsheets.case.builder import Builder


class BrineCurve(SizedByPower, CurveKind):
    """A binary or flash plant whose output is a curve in its brine's temperature."""

    is_single_cycle = True

    kind: str = option(..., "Kind of plant", governs=("plant", "cooling"))
    placement: Literal["central"] = option("central", "One plant takes the whole flow")

    @classmethod
    def check_stated(cls, case: Stated, resource: ResourceKind) -> None:
        stated = f'plant.model = "{cls.names[0]}"'
        if not isinstance(resource, Brine) or not resource.is_liquid:
            raise InputError(f'{stated} is a curve for liquid brine. Give such a resource, or use "flowsheet".')
        if "heat" in case:
            raise InputError(f'{stated} has no spent brine to sell [heat] from. Instead, use "flowsheet".')
        if resource.injection_pressure is not None:
            raise InputError(
                f"{stated} has no spent brine to raise to resource.injection_pressure. Instead, give "
                'resource.injection_pressure_rise, or use "flowsheet".'
            )

    def cycle(self, temperature: object) -> Literal["binary", "flash"]:
        """For the resource's ``temperature``."""
        return "flash" if self.kind == "flash" else "binary"

    def expects_pumped_wells(self, spec: Spec) -> bool:
        return self.cycle(spec.values["resource.temperature"]) == "binary"

    def uses(self, usage: Usage) -> dict[str, bool]:
        return {"stages": self.cycle(usage.values["resource.temperature"]) != "binary"}


class WholePlantCosts(CostKind):
    """A method that prices a binary or flash plant on liquid brine by a correlation, and any other by its equipment."""

    prices_curves = True

    plant_prices: Literal["getem", "equipment"] | None = option(
        None, "getem, the correlation, or equipment, a flowsheet's sizes. If absent, getem where it applies"
    )

    def check(self, spec: Spec) -> None:
        if spec.is_fitted and self.plant_prices == "equipment":
            raise InputError(
                f'plant.model = "{spec.plant.model}" is a curve, with no equipment for costing.plant_prices = '
                '"equipment" to price. Leave out one of the two.'
            )
        if self.plant_prices == "getem" and not spec.plant.is_single_cycle:
            raise InputError(
                f'costing.plant_prices = "getem" has no price for plant.kind = {shown(spec.plant.kind)}. '
                'Use "equipment".'
            )

    def prices_by_output(self, spec: Spec) -> bool:
        applies = spec.resource.is_liquid and spec.plant.is_single_cycle and spec.heat is None
        return applies if self.plant_prices is None else self.plant_prices == "getem"

    def advice_on_holding(self, spec: Spec) -> list[str]:
        if not self.prices_by_output(spec):
            return []
        return ['To trade these against their cost, set costing.plant_prices = "equipment".']

    def options(self, b: "Builder[Spec]") -> Entries:
        return {"plant_prices": "getem" if self.prices_by_output(b.spec) else "equipment"}
