# The root of the config of a study of networks, and the defaults of `price` and `design`.
# The keys that say how to read a file, `stay` and `hub` have their defaults in feederlab.yaml.
defaults:
  - pipeline
  - _self_
  - study: null

network: null            # a case, or a folder or a glob of cases
services: null           # a table of today's services; else the case's own

# Prices and rules
bunker_price: 600        # for a tonne of fuel; prices are in the case's currency
carbon_price: 0          # for a tonne of CO2
rejection_penalty: null  # for a unit of cargo that is left behind; else 0, or LINERLIB's 1,000
max_repeats: 2           # the most by which a service's calls may outnumber its ports
transit_limits: true     # keep the case's limits on days in transit
connection: null         # the least hours for a change of ship; else the port's, or 48
connections: real        # real: cargo then waits for the next departure; flat: it does not

# Changes from today's network
keep: null               # services that stay as they are, joined by +
max_changes: null        # at most so many services go, and so many come
max_delay: null          # no cargo takes more than so many days beyond its slowest way today

# What if the case were otherwise
demand_factor: 1         # times each volume
revenue_factor: 1        # times each unit's revenue
charter_factor: 1        # times each charter rate
distance_factor: 1       # times each distance
fleet: null              # the ships of a class, as in fleet.Feeder=3,4,5; else the case's

# The solvers
iterations: null         # network_search: its steps; else by the size of the case, or by time_limit
heat: 1                  # network_search: times the temperature at which each round begins
room_first: true         # round_trips: room for the most cargo comes before the fewest miles
