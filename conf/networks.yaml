# The defaults of `feederlab price` and `feederlab design`.
defaults: []

bunker_price: 600        # dollars for a tonne of fuel
carbon_price: 0          # dollars for a tonne of CO2
rejection_penalty: null  # dollars for a unit of cargo that is left behind; else 0, or LINERLIB's 1,000
max_repeats: 2           # the most by which a service's calls may outnumber its ports
