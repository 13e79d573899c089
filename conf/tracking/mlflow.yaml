# Log the study to MLflow.
enabled: true       # false, or tracking=none, leaves MLflow out
uri: null           # MLflow's store; else MLFLOW_TRACKING_URI, the study's last, or mlflow.db in the current folder
experiment: null    # the name of MLflow's experiment; else the study's last, or that of its folder
