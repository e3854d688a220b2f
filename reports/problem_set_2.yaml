# Lectures 3 and 4: random vibration, and adding modes. Give each student a line under sets.
#   fsr report -f reports/problem_set_2.yaml --without-solutions --pdf --out handouts
#   fsr report -f reports/problem_set_2.yaml --answer-key --out answers
format: 1
notebooks: [03, 04]
parameters:
  records: 10
  motions: 60
sets:
  ann: {period: 0.3, damping: 0.04, duration: 12.0, stiff_period: 0.07}
  bo: {period: 0.6, damping: 0.02, duration: 20.0, stiff_period: 0.09}
  cem: {period: 0.8, damping: 0.07, duration: 16.0, stiff_period: 0.06}
