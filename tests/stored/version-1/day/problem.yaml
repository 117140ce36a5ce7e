# A routewarp problem. Paths are relative to this file, and durations are minutes.
objective: travel-time              # or distance, vehicles, cost
orders: orders.csv                  # CSV or .xlsx, one order a row

travel:                             # keep one of the three sources
  speed_kmh: 30                     # along straight lines, so lower than on the road
  # durations: minutes.csv          # or matrices labelled by id, with a row and a column 'depot'
  # distances: km.csv
  # osrm: http://localhost:5000     # or your own OSRM server

depot:
  lat: 52.05
  lon: 5.1
  open: 07:00                       # vehicles start loading no earlier
  close: 17:00                      # and are back and unloaded by then
  loading: 10                       # before every trip
  unloading: 10                     # after every trip

fleet:
  capacity:                         # of one vehicle; the sheet has delivery_NAME and pickup_NAME
    weight: 1200
    crates: 48
  reloads: false                    # true: a vehicle may come back for another trip
  # vehicles: 3                     # without it, as many as the plan needs
  # extra_vehicle_cost: 120         # allows more than `vehicles`, at this price each
  # vehicle_cost: 80                # for the objective cost: the price of a vehicle
  # distance_cost: 0.6              # and of a kilometre

# products:                         # lets the sheet count items, as delivery_pallet
#   pallet: {weight: 250, service: 4}
split: false                        # true: rows with one id may ride on different vehicles
finish_in_window: false             # true: service must also end by an order's close

# columns:                          # our name, and the sheet's own heading
#   id: Order number
