# It needs VROOM's Python package: pip install pyvroom
_target_: with_vroom.solve
