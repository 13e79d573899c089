"""The tags by which feederlab finds its own experiments and runs again."""

STUDY, SUBJECT, ROW = "feederlab.study", "feederlab.configuration", "row"
STATE, FOLDER = "feederlab.state", "feederlab.folder"
