format_version: 1
id: 6ebb2bd61052
config:
- settings:
    n_ports: [8, 30]
    d_max_factor: 6.0
    max_feeders: 16
    layout: uniform
    hub_position: random
    skip_missing: false
    rounding: true
    p_merge: [0.05, 0.15]
    penalty: 100.0
    balance: 0.0
    population: 80
    max_iterations: 8000
    stall_iterations: 400
    search_iterations: 20000
    pyvrp_iterations: 1000
  seeds:
  - {first: 0, last: 2, step: 1}
  arms:
  - name: mu2p
    solver: ga
    version: '1'
    brood: [copy, flip, swap, slide, cross2, cross2, cross2, cross2]
  - name: mu23p
    solver: ga
    version: '1'
    brood: [copy, flip, swap, slide, cross2, cross2, cross3, cross3]
  - {name: best, solver: best, version: '1'}
- settings: {n_ports: 5, d_max: 20.0, max_feeders: 16, hub_position: random, ports: five.csv,
    hub: Hub, metric: euclidean, skip_missing: false, rounding: true, p_merge: 0.15,
    penalty: 100.0, balance: 0.0, population: 80, max_iterations: 8000, stall_iterations: 400,
    search_iterations: 20000, pyvrp_iterations: 1000, ports_digest: 58f82748916ba9aa}
  seeds:
  - {first: 0, last: 2, step: 1}
  arms:
  - name: mu2p
    solver: ga
    version: '1'
    brood: [copy, flip, swap, slide, cross2, cross2, cross2, cross2]
  - name: mu23p
    solver: ga
    version: '1'
    brood: [copy, flip, swap, slide, cross2, cross2, cross3, cross3]
commands:
- command: feederlab run n_ports=8,30 d_max_factor=6 p_merge=0.05,0.15 'arms=[mu2p,mu23p,best]'
    'seed=range(3)' tracking=none report=false out=format_1
  started: '2026-12-22T02:59:28+00:00'
  git_commit: 91ad23d7f969711739b7fea688900161018f100e
  platform: Linux x86_64
  versions: {feederlab: 0.1.0, python: 3.11.7, numpy: 2.4.6, numba: 0.68.1, ray: 2.61.0,
    hydra-core: 1.3.8, pyarrow: 26.0.1, scipy: 1.17.1, mlflow: 3.18.2, searoute: 1.6.0}
- command: feederlab run ports=five.csv d_max=20 'seed=range(3)' tracking=none report=false
    out=format_1
  started: '2026-12-22T03:00:17+00:00'
  git_commit: 91ad23d7f969711739b7fea688900161018f100e
  platform: Linux x86_64
  versions: {feederlab: 0.1.0, python: 3.11.7, numpy: 2.4.6, numba: 0.68.1, ray: 2.61.0,
    hydra-core: 1.3.8, pyarrow: 26.0.1, scipy: 1.17.1, mlflow: 3.18.2, searoute: 1.6.0}
