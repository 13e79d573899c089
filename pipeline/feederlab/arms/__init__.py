"""What a kind of problem and a solver must offer to the pipeline, and running one on the other."""
