site_name: Rollyard
site_description: Which train units run which trips, and where they park in between
site_dir: out/manual
strict: true
use_directory_urls: false # so that the pages also open from disk
theme:
  name: readthedocs
  highlightjs: false
hooks:
  - docs/generated.py
exclude_docs: |
  *.py
  __pycache__/
validation:
  anchors: warn
  unrecognized_links: warn
markdown_extensions:
  - attr_list
  - mkdocs-click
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
            inherited_members: true
            members_order: source
            filters: ["!^_"]
            merge_init_into_class: true

nav:
  - index.md
  - install.md
  - Tutorials:
      - tutorials/first-plan.md
      - tutorials/feed-to-diagram.md
      - tutorials/fleet-and-tracks.md
      - tutorials/week.md
      - tutorials/bad-morning.md
      - tutorials/paper.md
      - tutorials/own-rule.md
      - examples.md
  - How-to:
      - solving.md
      - spreadsheets.md
      - gtfs.md
      - report.md
      - notebooks.md
      - explain.md
      - replanning.md
      - disruptions.md
      - compare.md
      - studies.md
      - generators.md
      - bench.md
      - shunting.md
      - track-assignment.md
      - site-matching.md
      - site-schedule.md
  - Reference:
      - files.md
      - screen.md
      - commands.md
      - api.md
      - names.md
      - glossary.md
  - Background:
      - methods.md
      - paper.md
      - benchmarks.md
      - benchmark-data.md
      - contributing.md
