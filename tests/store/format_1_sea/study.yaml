format_version: 1
id: 594b7d1ea6e1
config:
- settings: {n_ports: 3, d_max: .inf, max_feeders: 16, hub_position: random, ports: ports.csv,
    hub: Hamburg, metric: sea, skip_missing: false, rounding: true, p_merge: 0.15,
    penalty: 100.0, balance: 0.0, population: 80, max_iterations: 8000, stall_iterations: 400,
    search_iterations: 20000, pyvrp_iterations: 1000, ports_digest: c34c70bcb750e625}
  seeds:
  - {first: 0, last: 0, step: 1}
  arms:
  - {name: exact, solver: exact, version: '1'}
commands:
- command: feederlab run ports=ports.csv 'arms=[exact]' seed=0 out=format_1_sea tracking=none
    report=false
  started: '2026-12-23T15:41:16+00:00'
  git_commit: 91ad23d7f969711739b7fea688900161018f100e
  platform: Linux x86_64
  versions: {feederlab: 0.1.0, python: 3.11.7, numpy: 2.4.6, numba: 0.68.1, ray: 2.61.0,
    hydra-core: 1.3.8, pyarrow: 26.0.1, scipy: 1.17.1, mlflow: 3.18.2, searoute: 1.6.0}
