"""Where ports lie: latitudes, longitudes and UN/LOCODEs."""
