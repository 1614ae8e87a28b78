"""Save a result, reopen it, draw it, report it, and run it again from the saved file alone."""

import fumarole
from fumarole import examples

fumarole.run(examples.path("back_pressure")).save("plant.json")

result = fumarole.Result.load("plant.json")
fumarole.plot(result, "wells", "wells.png", units="us")
result.save("plant.html", title="A wellhead unit on A-1")
result.save("plant.xlsx")

again = fumarole.run(result, {"plant.turbine_efficiency": 0.7})
print(f"As saved: {result.summary['net_power']}. With a poorer turbine: {again.summary['net_power']}.")
print("Wrote plant.json, wells.png, plant.html and plant.xlsx.")
