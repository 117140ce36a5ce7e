# Made by: routewarp generate boom-truck --customers 50 --seed 1
name: boom-truck-50
objective: travel-time
orders: orders.csv
travel: {speed_kmh: 40}
depot: {lat: 52.2, lon: 6.0, open: "07:00", close: "15:00", loading: 15, unloading: 15}
fleet:
  vehicles: 5
  extra_vehicle_cost: 120  # minutes of travel, for each truck beyond those
  reloads: true
  capacity: {size: 6, weight: 15000}
products:
  bag: {size: 1/2, weight: 1500, service: 10}
  empty: {size: 1/3, weight: 300, service: 10}
  full: {size: 1, weight: 3000, service: 10}
