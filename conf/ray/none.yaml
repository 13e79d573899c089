# No Ray: solve in the calling process, where breakpoints work.
enabled: false
