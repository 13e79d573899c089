# A private Ray on this machine, unless RAY_ADDRESS names a cluster.
address: null
actors: null
