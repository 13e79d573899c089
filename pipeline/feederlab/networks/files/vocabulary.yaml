# The trade's words. A heading names a field if it has all words of one of the field's `names`, and
# no others but its unit and those `beside` it. A field with a `unit` holds figures, and one without
# a `default` is needed. A sheet is a table if it has a field of each group that it is `told_by`.
synonyms:
  cost: costs charge charges fee fees dues tariff tariffs price prices expense expenses toll tolls kosten
  ship: vessel vsl schiff
  ships: vessels vsls schiffe
  port: ports harbour harbor hafen puerto
  class: classes type types klasse
  service: services svc loop loops string line route dienst
  call: calls
  rate: rates
  freight: frt
  volume: volumes vol quantity quantities qty demand demands liftings menge
  draught: draft drafts draughts depth tiefgang
  min: minimum lowest slowest
  max: maximum highest top
  speed: speeds spd
  fuel: consumption cons consumptions bunker bunkers burn foc verbrauch
  transshipment: transhipment transship tranship ts relay trnsf transfer
  number: no nr num "#" anzahl
  capacity: cap intake kapazitat
  origin: from pol orig von ex
  destination: to pod dest nach
  code: locode unlocode unloc codes
anywhere: average avg ave mean typical estimated est approx budget forecast plan planned our all unit units money

# Columns of figures that are known to change no account.
harmless: >-
  id, ref, row, index, imo, built, build, age, loa, lbp, beam, breadth, length, dwt, deadweight, gt, grt, nt, tonnage, plugs,
  crane, cranes, berths, quay, productivity, moves hr, moves hour, moves h, gmph, air draught, power, kw, crew, transit time,
  transit days, dist, distance, yoy, eta, etb, etd, redelivery, utc, time zone, population, phone, zip, utilisation, utilization, share, throughput
# What the cells of any column may state of their rows, and what needs no saying.
rules: must|fortnight|bi-?weekly|every \w+ (weeks?|days)|monthly|twice|suspend|cancel|laid.up|off.?hire|inactive|both ways|vice versa|excluded?\b
says_yes: yes y x true all ja oui si sí ✓ ✔ 1
says_no: no n false none nein non 0 - –
price_of_fuel: \b(bunkers?|fuel|vlsfo|hfo|ifo|mgo)\b(?!.*\bday\b).*\b(?!20\d\d)\d{3,}
of_services: proforma, rotation, rotations, schedule, schedules, service, network
directions: import imports export exports inbound outbound out home back backhaul bh return reverse nb sb eb wb northbound southbound eastbound westbound
usual: weekly|every week|1x?( ?/ ?| per | a )w(ee)?k|7( ?d(ays)?)?|spot|no|none|false|0|active|open|in service|owned|own|chartered|tc

tables:
  ports:
    help: A row for each port. Without a table of distances, each needs a position or a UN/LOCODE.
    told_by: [port code, code latitude position handling transshipment call_cost call_cost_per_capacity draught stay]
    asked: status
    fields:
      port: {names: "port, name, terminal", beside: name call, help: "The port's name, as the other tables have it."}
      code: {names: code, beside: un lo port, default: null, help: "Its UN/LOCODE, such as NLRTM. It gives a port without coordinates its position."}
      latitude: {names: "lat, latitude", beside: deg n °, default: null, help: "In degrees. South is negative."}
      longitude: {names: "lon, long, lng, longitude", beside: deg e °, default: null, help: "In degrees. West is negative."}
      x: {names: x, default: null}
      y: {names: "y", default: null}
      position: {names: "position, coordinates", default: null}
      draught:
        {unit: m, default: .inf, most: 25, names: draught, beside: max limit limits water berth port allowed perm permitted permissible ship restriction alongside,
         help: "The deepest ship that can call. If it is empty, any can."}
      handling:
        {unit: money/cargo, default: 0, names: "handling, thc, stevedoring, stevedorage, lift on off, lift cost, lift rate, lolo, cost full, move cost, terminal cost",
         beside: cost rate terminal cargo port laden full local gateway load loading discharge disch or and on off lift, help: "What it costs to load or to discharge one unit."}
      transshipment:
        {unit: money/cargo, default: 0, names: transshipment, beside: cost rate handling stevedoring thc full laden cargo, help: "What it costs to move one unit from a ship to another."}
      call_cost:
        {unit: money, default: 0, names: "call cost, pda, port cost, disbursement, disbursements, da", beside: port call fixed cost account lump sum lumpsum flat total,
         help: "What a call costs, whatever the ship."}
      call_cost_per_capacity:
        {unit: money/cargo, default: 0, names: "cost capacity, pda capacity, port call cost ffe, cost slot, variable call cost", beside: port call ship nominal variable,
         help: "What a call costs on top of that, for each unit of the ship's capacity."}
      stay:
        {unit: hours, default: .nan, names: "stay, portstay, port time, berth time, berthing time, port hours, port days, alongside, turnaround, liegezeit", beside: port call time berth ship alongside,
         help: "How long a call takes. If it is empty, it takes 24 hours."}
      connection:
        {unit: hours, default: .nan, names: "connection, connecting time, transshipment time", beside: min time transshipment port,
         help: "The least time for cargo to change ship. If it is empty, that takes 48 hours."}
      must_call: {names: "must call, mandatory call", beside: port, default: null, help: "Yes, if some service has to call there."}
      no_transshipment: {names: "no transshipment", default: null, help: "Yes, if no cargo may change ship there."}
  demand:
    help: A row for each lane, in each direction.
    told_by: [origin lane, destination lane, volume revenue turnover max_days must_carry]
    asked: frequency, freq, contract, committed, must, status, scenario, week, wk, month, quarter, year, period
    fields:
      origin: &origin {names: "origin, load port, loading port", beside: port name code un loading load, help: "The port that the cargo comes from."}
      destination: &destination {names: "destination, discharge port, disch port", beside: port name code un discharge, help: "The port that it is for."}
      lane: {names: "lane, port pair, od, corridor", beside: trade origin destination, default: null}
      volume: &volume
        {unit: cargo/week, names: "volume, cargo, teu, teus, ffe, feu, boxes, containers, units, tonnes, 20, 40, 45, 20ft, 40ft, 45ft",
         beside: headhaul hh cargo volume laden full total number dc dv gp hc hq dry, help: "How much is offered."}
      revenue: &revenue
        {unit: money/cargo, default: 0, most: 20000, names: "revenue, revenue 1, headhaul $, headhaul €, headhaul usd, headhaul eur, rate, freight, cost freight, yield, fracht", beside: headhaul hh freight rate revenue ocean sea net base box dc dv gp hc hq dry laden,
         help: "What one unit earns. Without any revenue, carrying the most comes first."}
      max_days:
        {unit: days, default: .inf, names: "max days, max transit, transit limit, max lead time", beside: transit time allowed,
         help: "The longest that it may take, from leaving its origin to reaching its destination."}
      must_carry:
        {unit: cargo/week, default: .nan, names: "must carry, must lift", beside: volume min contract, help: "How much of it is promised, or yes for all."}
      return_volume:
        {<<: *volume, default: .nan, help: "", names: "backhaul volume, backhaul teu, backhaul ffe, backhaul feu, return teu, return ffe, return feu"}
      return_revenue:
        {<<: *revenue, default: .nan, help: "", names: "backhaul rate, backhaul revenue, backhaul freight, backhaul $, backhaul €, backhaul usd, backhaul eur, return rate"}
      turnover: {unit: money/week, default: .nan, names: "turnover, total revenue, revenue week, revenue weekly, revenue year, revenue annual, revenue month, revenue monthly", beside: total lane}
  fleet:
    help: A row for each class of ships.
    told_by: [class ship, capacity charter_per_day fuel_per_day idle_fuel_per_day panama_fee suez_fee kiel_fee min_speed max_speed]
    asked: status
    fields:
      class: &class {names: "class, name, ships", beside: ship name size, help: "The name of the class."}
      ship: {names: "ship, ship name, particulars", default: null}
      count: {unit: number, names: "number, ships, volume, available, units, fleet size", beside: ships ship available fleet number count total on charter, help: "How many ships of it the line can use."}
      capacity:
        {unit: cargo, names: "capacity, teu, teus, ffe, feu, slots", beside: loadable nominal nom effective eff homogeneous homo hom usable operational ship size 14 14t max cargo,
         help: "What one ship can carry."}
      charter_per_day:
        {unit: money/day, names: "charter, charterage, hire, tc, timecharter", beside: c rate cost time tc hire charter fixed ship, help: "The hire of one ship."}
      committed:
        {unit: number, default: .nan, names: "committed", beside: ships ship number count, help: "How many are paid for whether they sail or not, or yes for all."}
      sublet_per_day:
        {unit: money/day, default: .nan, names: "sublet, relet", beside: rate income hire, help: "What a committed ship earns if it does not sail."}
      min_speed: {unit: knots, names: "min speed, min kn, min knots, min kts, vmin, v min", beside: speed, help: "Its lowest speed."}
      max_speed: {unit: knots, names: "max speed, max kn, max knots, max kts, vmax, v max", beside: speed, help: "Its highest speed."}
      speed_range: {names: "speed range, min max speed", beside: kn kt kts knots, default: null}
      speed_and_fuel: {names: speed fuel, beside: full eco slow design service min max and kn kts mt, default: null}
      design_speed: {unit: knots, names: "design speed, service speed, speed, design kn", beside: reference ref nominal nav, help: "The speed at which fuel_per_day holds."}
      fuel_per_day:
        {unit: t/day, names: fuel, beside: sea design service reference ref speed main engine me sailing oil fo vlsfo hfo ifo mgo rate, help: "What it burns at sea, at its design speed."}
      idle_fuel_per_day:
        {unit: t/day, default: 0, names: "idle fuel, port fuel, idle, berth fuel, aux fuel, auxiliary fuel", beside: port idle fuel oil fo vlsfo hfo mgo aux, help: "What it burns in port and while it waits."}
      fuel_exponent: {unit: number, default: 3, names: fuel exponent}
      draught: {unit: m, default: 0, most: 25, names: draught, beside: design max summer scantling laden loaded ship, help: "How deep it lies. If it is empty, it can call anywhere."}
      panama_fee: {unit: money, default: .nan, names: "panama cost, panama $, panama usd, panama eur", beside: canal transit cost, help: "For one transit. If it is empty, the canal is closed to the class."}
      suez_fee: {unit: money, default: .nan, names: "suez cost, suez $, suez usd, suez eur", beside: canal transit cost, help: "For one transit. If it is empty, the canal is closed to the class."}
      kiel_fee: {unit: money, default: .nan, names: "kiel cost, kiel €, kiel usd, kiel eur", beside: canal transit cost, help: "For one transit. If it is empty, the canal is closed to the class."}
  fuel:
    help: Optional. A row for each class and speed. A curve through them replaces the class's fuel_per_day.
    told_by: [class, speed, fuel_per_day]
    fields:
      class: *class
      speed: {unit: knots, names: "speed, knots, kn", help: "A speed."}
      fuel_per_day: {unit: t/day, names: "fuel, t day, mt day", beside: sea main engine me oil vlsfo hfo ifo mgo class speed curve curves, help: "What it burns at that speed."}
  distances:
    help: Optional. A row for each pair of ports. Without it, distances are estimated by sea.
    told_by: [origin, destination, distance]
    fields:
      origin: {<<: *origin, help: "One port."}
      destination: {<<: *destination, help: "The other port."}
      distance: {unit: nm, names: "distance, distances, dist, nm, nmi, km, miles, nautical", help: "The distance between them."}
  services:
    help: Optional. Today's network, with a row for each call in order, or with all calls of a service in one cell.
    told_by: [service, port origin]
    asked: frequency, freq, interval, status
    fields:
      service: {names: "service, name", beside: name code id, help: "The name of the service."}
      class: {names: "class, ship, ships", beside: ship name size deployed, help: "The class of its ships."}
      ships: {unit: number, names: "ships, number ships, number ship, count", beside: number count ship ships deployed, help: "How many sail it, which is also the weeks of a round trip."}
      port:
        {names: "port, call, code, rotation, itinerary, port sequence, call sequence, stop, 1 st", beside: port call name un st nd rd th, default: null,
         help: "A port, or the whole rotation, as in Rotterdam - Oslo - Hamburg. The loop closes by itself."}
      arrival:
        {unit: hours, default: .nan, names: "arrival, arrives", beside: time, help: "As Tue 06:00, or in hours from the Monday of the first call. Give all times of a service, or none."}
      departure: {unit: hours, default: .nan, names: "departure, departs", beside: time, help: "As the arrival."}
      via: {names: "via, canal", default: null, help: "The canals of the leg that begins here: kiel, suez, panama or none. If it is empty, the shortest way."}
      keep: {names: keep, beside: service, default: null, help: "Yes, if a design has to leave the service as it is."}
      order: {unit: number, default: .nan, names: "number, order, seq, sequence, leg, pos, position, call number, call, stop, port number", beside: call number port leg stop rotation}
      origin: {names: "origin, departure port", beside: port name code, default: null}
      destination: {names: "destination, arrival port, next port", beside: port name code, default: null}
