"""What can hold a study's files: a disk, or an object store."""
