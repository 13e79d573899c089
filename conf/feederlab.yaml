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
n_ports: 60             # the hub included
max_feeders: 16         # the most tours in a route; a file's own fleet comes first, unless you set it
d_max: null             # the longest tour; it takes the place of d_max_factor, and inf is no limit
d_max_factor: 1         # the paper's rule for d_max; with a ports file, only if you set it
hub_position: random    # or central, or edge: the least or the most distance to all other ports
objective: length       # the sum of the tours; or longest, the longest of them

# Cargo and time
capacity: null          # what a feeder holds; else the file's, or no limit
max_deliver: 10         # with a capacity, a generated port has from 1 to this much to deliver; 0 is none
max_collect: 0          # likewise, to collect
speed: null             # in knots
max_hours: null         # the longest round trip, at sea and in port; it needs a speed
stay: null              # hours at each port but the hub; else the file's, or none

# A file of ports, and how to read it. Null leaves the choice to the reader.
ports: null             # a port list, a distance table or a TSPLIB file, or a folder or a glob of them
hub: null               # a name or a code; else the file's depot, or its first port
metric: null            # sea, great-circle or euclidean
distances: null         # your own table of distances, in place of a metric
avoid: null             # canals and straits that are closed, such as kiel+suez
skip_missing: false     # leave out ports without coordinates
rounding: true          # round TSPLIB's distances as TSPLIB does
sheet: null             # of a workbook
encoding: null          # such as cp1250
name_column: null       # each column by its heading, or by its number from 1
lat_column: null        # latitudes
lon_column: null        # longitudes
x_column: null          # planar x
y_column: null          # planar y
from_column: null       # in a table with a row for each pair: where a leg starts
to_column: null         # where it ends
distance_column: null   # its distance; a+b adds two columns
distance_unit: null     # nm, km, metres or statute-miles, of a table or of x and y
thousands: null         # point, comma or none: what parts thousands in 1.200 or 1,200
position_order: null    # lat-lon or lon-lat, where one cell holds both
o_means: null           # east or west, for the letter O
zeros: null             # distance or forbidden, for a 0 between two ports of a table
deliver_column: null    # cargo from the hub; a+b adds two columns
collect_column: null    # cargo for the hub
stay_column: null       # the time in port
stay_unit: null         # seconds, minutes, hours or days, where the file does not make it clear
fleet_from_comment: false  # take the fleet that a comment states, such as "No of trucks: 8"
ignore_cargo: false     # read distances and d_max alone
