Route #1: 12 3 11 2 10
Route #2: 8 7 1 9 4
Route #3: 5 6
Cost: 161.256202
