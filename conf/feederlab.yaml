# The root of every study's config. docs/config.md lists the settings and their defaults.
defaults:
  - layout: uniform
  - ray: local
  - tracking: mlflow
  - study: default
  - _self_
