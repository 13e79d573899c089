# The integer program. Its one setting is time_limit; where that is null, it stops after a minute.
