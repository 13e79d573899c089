# Log to MLFLOW_TRACKING_URI, else to mlflow.db in the current folder.
enabled: true
uri: null
experiment: null
