# Which part fills each seat. A part's file names its class; the class's `settings` dataclass holds the
# defaults, and `epsilon run --show` prints them all.
defaults:
  - planner: epsilon
  - backend: embedded
  - perception: ideal
  - controller: mpc
  - drivers: idm
  - override hydra/hydra_logging: none
  - override hydra/job_logging: none
  - _self_

scenario: broken_down_merge

# Results go to `out`, so Hydra writes no folders of its own.
hydra:
  output_subdir: null
  sweep: {dir: ., subdir: .}
