# n_ports ports drawn at random from the file that ports= names.
kind: file
