site_name: entrofit
hooks: [tools/manual.py]
use_directory_urls: false # so that the site opens from a folder

theme:
  name: material
  font: false
  features: [content.code.copy, navigation.sections]

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - tables
  - toc: { permalink: true }

validation: { anchors: warn, omitted_files: warn, unrecognized_links: warn }
not_in_nav: |
  /errata/*
  /examples/*

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.venv/tree]
          options:
            docstring_style: numpy
            docstring_section_style: list
            filters: ["!^_", "!^core$"]
            heading_level: 3
            inherited_members: true
            members_order: source
            separate_signature: true
            show_bases: false
            show_root_heading: true
            show_source: false

nav:
  - Home: index.md
  - Tutorials:
      - tutorial.md
      - accelerated-tests.md
  - Estimating:
      - data.md
      - methods.md
      - families.md
      - composites.md
      - covariates.md
      - coming-from.md
  - Distributions:
      - adding-a-distribution.md
      - formulas.md
  - Papers:
      - checking-a-paper.md
      - Errata: errata/README.md
  - Studies:
      - studies.md
      - simulations.md
  - Look-up:
      - api.md
      - reference.md
      - audit.md
      - performance.md
  - Developing:
      - architecture.md
      - contributing.md
