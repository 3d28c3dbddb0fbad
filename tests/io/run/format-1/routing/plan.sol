Route #1: 2 4
Route #2: 5 3 1 6
Cost 151
