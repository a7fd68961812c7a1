site_name: railflow
site_description: Proven diversion plans for railway freight
strict: true
use_directory_urls: false
theme:
  name: mkdocs
  highlightjs: false  # which would be fetched from the internet
validation:
  omitted_files: warn
  anchors: warn
  unrecognized_links: warn
nav:
  - Home: index.md
  - Learn:
      - tutorial.md
      - serve.md
      - how-to.md
      - python.md
      - glossary.md
  - Input:
      - networks.md
      - gis.md
      - routes.md
      - events.md
      - works.md
  - Results:
      - outputs.md
      - json.md
      - sharing.md
      - ranking.md
      - studies.md
  - Reference:
      - reference/commands.md
      - reference/api.md
  - Method:
      - method.md
      - performance.md
      - architecture.md
