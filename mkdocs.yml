site_name: GeoFIA
site_description: Dam failure impact assessment
strict: true
use_directory_urls: false  # So that the built site opens from a folder.
exclude_docs: "*.py"

theme:
  name: material
  font: false  # The site fetches nothing.
  features: [navigation.sections, content.code.copy]

validation:
  omitted_files: warn
  anchors: warn
  unrecognized_links: warn

markdown_extensions:
  - tables
  - pymdownx.superfences
  - toc:
      permalink: true

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            show_root_heading: true
            show_root_full_path: false
            show_source: false
            show_bases: false
            members: false

nav:
  - index.md
  - tutorial.md
  - Set up a study:
      - guides/qgis.md
      - guides/start-a-study.md
      - guides/tuflow.md
      - guides/hec-ras.md
      - guides/other-models.md
      - guides/terrain.md
      - guides/buildings-and-roads.md
      - guides/inventory.md
      - guides/simplified.md
      - guides/breach.md
  - Settle it and hand it in:
      - guides/certainty.md
      - guides/review.md
      - guides/timing.md
      - guides/reruns.md
      - guides/report.md
  - Go further:
      - guides/risk.md
      - guides/slope.md
      - guides/portfolio.md
  - Reference:
      - reference/study-file.md
      - reference/method.md
      - reference/outputs.md
      - reference/warnings.md
      - reference/python.md
      - reference/machine-mode.md
      - reference/performance.md
      - reference/risk-sources.md
      - architecture.md
