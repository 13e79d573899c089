# Ray actors: on a private Ray on this machine, unless RAY_ADDRESS names a cluster.
enabled: true       # false solves in the calling process
address: null       # a cluster to join; "local" ignores RAY_ADDRESS
actors: null        # at most this many; else one for each CPU
