# The dynamic program. It has no settings.
