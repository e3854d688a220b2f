# Lectures 1 and 2: spectra of the ground and of floors. Give each student a line under sets.
#   fsr report -f reports/problem_set_1.yaml --without-solutions --pdf --out handouts
#   fsr report -f reports/problem_set_1.yaml --answer-key --out answers
format: 1
notebooks: [01, 02]
parameters:
  records: 10
sets:
  ann: {period: 0.4, damping: 0.03, storeys: 4, storey_stiffness: 2.5e+8}
  bo: {period: 0.7, damping: 0.02, storeys: 6, storey_stiffness: 4.0e+8}
  cem: {period: 1.0, damping: 0.04, storeys: 7, storey_stiffness: 5.0e+8}
