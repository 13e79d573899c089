# Vidal's HGS-CVRP. It needs the program hgs on the PATH.
solver: hgs
