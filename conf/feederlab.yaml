# The root of the config of a study of tours. `feederlab run --cfg job` prints what it composes to.
# Each solver's defaults are in solver/, and all of those files are read.
defaults:
  - pipeline
  - _self_
  - layout: uniform
  - study: default

# What is compared
arms: [mu2p, mu23p]     # files in arm/
time_per_port: null     # seconds for each port of an instance, in place of time_limit

# The problem
n_ports: 60             # how many ports, the hub included
max_feeders: 16         # the most tours in a route; a file's own fleet comes first, unless you set it
d_max: null             # the longest tour; it takes the place of d_max_factor, and inf is no limit
d_max_factor: 1         # the paper's rule for d_max; with a ports file, only if you set it
hub_position: random    # which port is the hub: central has the least distance to all others, and edge the most
objective: length       # what is minimised: the sum of the tours, or the longest of them

# Cargo and time
capacity: null          # what a feeder holds; else the file's, or no limit
max_deliver: 10         # with a capacity, a generated port has from 1 to this much to deliver; 0 is none
max_collect: 0          # with a capacity, a generated port has from 1 to this much to collect; 0 is none
speed: null             # a feeder's speed, in knots
max_hours: null         # the longest round trip, at sea and in port; it needs a speed
stay: null              # hours at each port but the hub; else the file's, or none

# A file of ports, and how to read it. Null leaves the choice to the reader.
ports: null             # a port list, a distance table or a TSPLIB file, or a folder or a glob of them
hub: null               # the hub's name or code; else the file's depot, or its first port
metric: null            # how distances are measured; else by sea for degrees, and straight for x and y
distances: null         # your own table of distances, in place of a metric
avoid: null             # canals and straits that are closed, such as kiel+suez
skip_missing: false     # leave out ports without coordinates
rounding: true          # round TSPLIB's distances as TSPLIB does
sheet: null             # the sheet of a workbook
encoding: null          # the file's encoding, such as cp1250
name_column: null       # the column of the names; any column goes by its heading, or by its number from 1
lat_column: null        # the column of the latitudes
lon_column: null        # the column of the longitudes
x_column: null          # the column of planar x
y_column: null          # the column of planar y
from_column: null       # in a table with a row for each leg, the column of its start
to_column: null         # in such a table, the column of the leg's end
distance_column: null   # in such a table, the column of its distance; a+b adds two
distance_unit: null     # the unit of a table of distances, or of x and y
thousands: null         # what parts thousands, in 1.200 or 1,200
position_order: null    # which comes first, where one cell holds both
o_means: null           # what the letter O after a longitude means
zeros: null             # what a 0 between two ports of a table means
deliver_column: null    # the column of the cargo from the hub; a+b adds two
collect_column: null    # the column of the cargo for the hub
stay_column: null       # the column of the time in port
stay_unit: null         # the unit of that time, where the file does not make it clear
fleet_from_comment: false  # take the fleet that a comment states, such as "No of trucks: 8"
ignore_cargo: false     # read distances and d_max alone
