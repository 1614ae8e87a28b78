site_name: fumarole
site_description: Design geothermal power plants by simultaneous optimisation
use_directory_urls: false # so that the built manual opens from a folder
exclude_docs: |
  *.py
  __pycache__/

theme:
  name: material
  font: false
  palette: { primary: deep orange }
  features: [content.code.copy, navigation.footer, toc.integrate]
extra_css: [manual.css]

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: { permalink: true }

plugins:
  - search
  - mkdocs-jupyter: { include: ["*.ipynb"], include_source: true, cache: false }

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

nav:
  - Home: index.md
  - getting-started.md
  - Using it:
      - case-files.md
      - files.md
      - results.md
      - reports.md
      - diagnosis.md
      - python.md
      - extending.md
  - Plants:
      - flash.md
      - binary.md
      - flash-binary.md
      - co2-turbine.md
      - heat.md
      - cooling.md
  - Resources:
      - chemistry.md
      - reservoirs.md
      - closed-loop.md
      - database.md
  - Costs:
      - costs.md
      - getem.md
      - battye.md
      - finance.md
      - compare.md
  - Studies:
      - studies.md
      - operation.md
      - plans.md
  - Notebooks:
      - Overview: notebooks/README.md
      - notebooks/flash-by-hand.ipynb
      - notebooks/pinch-against-cost.ipynb
      - notebooks/own-unit.ipynb
      - notebooks/rock-to-lcoe.ipynb
      - notebooks/closed-loop.ipynb
      - notebooks/field-plan.ipynb
      - notebooks/uncertainty.ipynb
  - Units:
      - Overview: units/README.md
      - units/wells.md
      - units/subsurface.md
      - units/closed-loop.md
      - units/separator.md
      - units/turbine.md
      - units/pump.md
      - units/heat-exchanger.md
      - units/condensers.md
      - units/cooling-tower.md
      - units/gas-removal.md
      - units/fitted-plants.md
  - validation.md
  - limits.md
  - performance.md
  - robustness.md
  - architecture.md
