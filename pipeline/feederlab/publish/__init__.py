"""What people look at: MLflow runs, figures and the HTML report."""
