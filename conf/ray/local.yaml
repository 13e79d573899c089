# Ray actors: on a private Ray on this machine, unless RAY_ADDRESS names a cluster.
enabled: true       # false, or ray=none, solves in the calling process
address: null       # a cluster to join; else RAY_ADDRESS, or a private Ray, which "local" always gives
actors: null        # the most actors; else one for each CPU that the command may use
