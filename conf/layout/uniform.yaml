# Ports anywhere in a 50 x 50 square, as in the paper.
kind: uniform
