# One building for each student:
#   fsr report -f reports/students.yaml --without-solutions --pdf --out handouts
# The same command without --without-solutions, and with another --out, gives the lecturer's answers.
format: 1
notebooks: [02]
parameters:
  records: 10
sets:
  ann: {storeys: 4, storey_stiffness: 2.5e+8}
  bo: {storeys: 6, storey_stiffness: 4.0e+8}
  cem: {storeys: 8, storey_stiffness: 5.0e+8, damping: 0.05}
