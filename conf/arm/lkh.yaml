# Helsgaun's LKH-3. It needs the program LKH on the PATH.
solver: lkh
