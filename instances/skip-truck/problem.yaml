# Made by: routewarp generate skip-truck --customers 50 --seed 1
name: skip-truck-50
objective: travel-time
orders: orders.csv
travel: {speed_kmh: 40}
depot: {lat: 52.2, lon: 6.0, open: "07:00", close: "15:00", loading: 15, unloading: 15}
fleet:
  vehicles: 8
  extra_vehicle_cost: 120  # minutes of travel, for each truck beyond those
  reloads: true
  capacity: {size: 5, weight: 12000}
products:
  empty_6: {size: 1, weight: 900, service: 10}
  empty_10: {size: 5/3, weight: 1100, service: 10}
  full: {size: 5, weight: 12000, service: 10}
