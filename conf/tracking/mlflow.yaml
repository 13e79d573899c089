# Log the study to MLflow.
enabled: true       # false leaves MLflow out
uri: null           # the store; else MLFLOW_TRACKING_URI, or mlflow.db in the current folder
experiment: null    # its name; else that of the study's folder
