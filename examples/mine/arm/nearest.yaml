# Build it first: cc -O2 -o nearest nearest.c
command: [./nearest, "{instance}", "{solution}", "{seed}", "{noise}"]
noise: 0.3
