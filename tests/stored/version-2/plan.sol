Route #1: 3 7 4 5 8 6
Route #2: 15 12 10 9 11 1 18 14 13 16 19
Route #3:
Route #4: 22 17 21
Unserved: 23
Cost: 475.65332
