import sys

thickness, gauge = map(float, sys.argv[1:])
print(f"mass = {thickness * gauge}\nstress: {100 / thickness / gauge}")
