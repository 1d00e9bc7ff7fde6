site_name: PanelNative
site_dir: build/site
strict: true
use_directory_urls: false
hooks:
  - scripts/site_files.py
theme:
  name: material
  font: false
extra_css: [site.css]
markdown_extensions:
  - md_in_html
  - pymdownx.superfences
  - toc:
      permalink: true
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [bindings/python/src]
          options:
            show_root_heading: true
            show_root_full_path: false
            show_source: false
            show_bases: false
            heading_level: 3
            members_order: source
            filters: ["!^_"]
nav:
  - Home: index.md
  - Tutorials: [tutorial.md, did.md]
  - installing.md
  - Guide: [report.md, verdict.md, choosing.md, checklist.md, fits.md, estimates.md, tables.md, absorbing.md, command-line.md, files.md, periods.md, clusters.md, simulation.md]
  - Languages: [python.md, reference.md, r.md, c.md]
  - Background:
      - methods.md
      - definitions.md
      - definitions-absorbed.md
      - definitions-checklist.md
      - definitions-intervals.md
      - definitions-constants.md
      - answers.md
      - intervals.md
      - reproduction.md
      - performance.md
      - architecture.md
