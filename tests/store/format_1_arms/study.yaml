format_version: 1
id: 45f01f31239d
config:
- settings:
    n_ports: [12, 60]
    d_max_factor: 1.0
    max_feeders: 16
    layout: uniform
    hub_position: random
    skip_missing: false
    rounding: true
    p_merge: 0.15
    penalty: 100.0
    balance: 0.0
    population: 80
    max_iterations: 8000
    stall_iterations: 400
    search_iterations: 20000
    pyvrp_iterations: 1000
  seeds:
  - {first: 0, last: 1, step: 1}
  arms:
  - name: mu2p
    solver: ga
    version: '1'
    brood: [copy, flip, swap, slide, cross2, cross2, cross2, cross2]
  - name: compound
    solver: ga
    version: '1'
    brood: [copy, flip, swap, slide, cross2, flip+cross2, swap+cross2, slide+cross2]
  - name: flip_cross
    solver: ga
    version: '1'
    brood: [copy, flip, swap, slide, cross2, cross2, flip+cross2, flip+cross2]
  - name: mu23p
    solver: ga
    version: '1'
    brood: [copy, flip, swap, slide, cross2, cross2, cross3, cross3]
  - name: mu2p_again
    solver: ga
    version: '1'
    brood: [copy, flip, swap, slide, cross2, cross2, cross2, cross2]
  - name: no_copy
    solver: ga
    version: '1'
    brood: [cross2, flip, swap, slide, cross2, cross2, cross2, cross2]
  - name: no_cross
    solver: ga
    version: '1'
    brood: [copy, flip, swap, slide, copy, copy, copy, copy]
  - name: no_flip
    solver: ga
    version: '1'
    brood: [copy, copy, swap, slide, cross2, cross2, cross2, cross2]
  - name: no_slide
    solver: ga
    version: '1'
    brood: [copy, flip, swap, copy, cross2, cross2, cross2, cross2]
  - name: no_swap
    solver: ga
    version: '1'
    brood: [copy, flip, copy, slide, cross2, cross2, cross2, cross2]
  - name: seven_kinds
    solver: ga
    version: '1'
    brood: [copy, flip, swap, slide, split, cross2, cross3, cross4]
  - name: slide_cross
    solver: ga
    version: '1'
    brood: [copy, flip, swap, slide, cross2, cross2, slide+cross2, slide+cross2]
  - name: swap_cross
    solver: ga
    version: '1'
    brood: [copy, flip, swap, slide, cross2, cross2, swap+cross2, swap+cross2]
  - name: tuned
    solver: ga
    version: '1'
    brood: [copy, flip, flip, flip, flip, flip, flip, split, split, split, split,
      split, cross2, cross2, cross2, cross2, cross2, cross2, cross2, cross2]
  - name: two_kinds
    solver: ga
    version: '1'
    brood: [copy, flip, flip, flip, cross2, cross2, cross2, cross2]
  - name: with_split
    solver: ga
    version: '1'
    brood: [copy, flip, swap, slide, split, cross2, cross2, cross2]
  - {name: best, solver: best, version: '1'}
- settings:
    n_ports: 20
    d_max_factor: 1.0
    max_feeders: 16
    layout: uniform
    hub_position: random
    skip_missing: false
    rounding: true
    p_merge: [0.1, 0.30000000000000004, 0.5, 0.7000000000000001]
    penalty: 100.0
    balance: 0.0
    population: 80
    max_iterations: 8000
    stall_iterations: 400
    search_iterations: 20000
    pyvrp_iterations: 1000
  seeds:
  - {first: 0, last: 1, step: 1}
  arms:
  - name: mu2p
    solver: ga
    version: '1'
    brood: [copy, flip, swap, slide, cross2, cross2, cross2, cross2]
  - name: lenient
    solver: ga
    version: '1'
    brood: [copy, flip, swap, cross2]
    penalty: 10.0
commands:
- command: feederlab run 'arms=[mu2p,compound,flip_cross,mu23p,mu2p_again,no_copy,no_cross,no_flip,no_slide,no_swap,seven_kinds,slide_cross,swap_cross,tuned,two_kinds,with_split,best]'
    n_ports=12,60 seed=0,1 tracking=none report=false out=format_1_arms
  started: '2026-12-22T03:00:34+00:00'
  git_commit: 91ad23d7f969711739b7fea688900161018f100e
  platform: Linux x86_64
  versions: {feederlab: 0.1.0, python: 3.11.7, numpy: 2.4.6, numba: 0.68.1, ray: 2.61.0,
    hydra-core: 1.3.8, pyarrow: 26.0.1, scipy: 1.17.1, mlflow: 3.18.2, searoute: 1.6.0}
- command: feederlab run 'arms=[mu2p,lenient]' n_ports=20 'p_merge=range(0.1,0.8,0.2)'
    seed=0,1 tracking=none report=false out=format_1_arms --config-dir mine
  started: '2026-12-22T03:01:01+00:00'
  git_commit: 91ad23d7f969711739b7fea688900161018f100e
  platform: Linux x86_64
  versions: {feederlab: 0.1.0, python: 3.11.7, numpy: 2.4.6, numba: 0.68.1, ray: 2.61.0,
    hydra-core: 1.3.8, pyarrow: 26.0.1, scipy: 1.17.1, mlflow: 3.18.2, searoute: 1.6.0}
