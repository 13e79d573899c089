"""All that feederlab knows of earlier formats.

`manifests` and `parts` turn study.yaml and a file of trials into today's format as they are read.
`rewrite` stores the result, for a command that writes.
"""
