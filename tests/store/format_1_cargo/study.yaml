format_version: 1
id: 51cc2cb9db8a
config:
- settings: {n_ports: 22, d_max: 300.0, max_feeders: 16, hub_position: random, ports: cargo.vrp,
    hub: '1', metric: EUC_2D, skip_missing: false, rounding: true, p_merge: 0.15,
    penalty: 100.0, balance: 0.0, population: 80, max_iterations: 8000, stall_iterations: 400,
    search_iterations: 20000, pyvrp_iterations: 1000, ports_digest: 114d190d08ed6906}
  seeds:
  - {first: 0, last: 1, step: 1}
  arms:
  - name: mu2p
    solver: ga
    version: '1'
    brood: [copy, flip, swap, slide, cross2, cross2, cross2, cross2]
  - {name: best, solver: best, version: '1'}
- settings: {n_ports: 12, d_max: .inf, max_feeders: 16, hub_position: random, ports: cargo.csv,
    hub: P0, metric: euclidean, skip_missing: false, rounding: true, p_merge: 0.15,
    penalty: 100.0, balance: 0.0, population: 80, max_iterations: 8000, stall_iterations: 400,
    search_iterations: 20000, pyvrp_iterations: 1000, ports_digest: '5807374774956511'}
  seeds:
  - {first: 0, last: 1, step: 1}
  arms:
  - name: mu2p
    solver: ga
    version: '1'
    brood: [copy, flip, swap, slide, cross2, cross2, cross2, cross2]
  - {name: best, solver: best, version: '1'}
commands:
- command: feederlab run ports=cargo.vrp,cargo.csv 'arms=[mu2p,best]' seed=0,1 tracking=none
    report=false out=v1
  started: '2026-12-23T04:44:38+00:00'
  git_commit: 91ad23d7f969711739b7fea688900161018f100e
  platform: Linux x86_64
  versions: {feederlab: 0.1.0, python: 3.11.7, numpy: 2.4.6, numba: 0.68.1, ray: 2.61.0,
    hydra-core: 1.3.8, pyarrow: 26.0.1, scipy: 1.17.1, mlflow: 3.18.2, searoute: 1.6.0}
