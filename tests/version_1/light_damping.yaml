# One set of parameters, for each chosen notebook that has them:
#   fsr report -f reports/light_damping.yaml --out light-damping
format: 1
notebooks: [01, 02]
parameters:
  damping: 0.01
  building_damping: 0.02
