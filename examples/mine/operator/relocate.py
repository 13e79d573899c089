"""Move one port from a tour that has several to a random place in another tour."""


def mutate(route, draws, options):
    giver, taker = draws.below(len(route)), draws.below(len(route))
    if giver != taker and len(route[giver]) > 1:
        port, place = draws.below(len(route[giver])), draws.below(len(route[taker]) + 1)
        route[taker].insert(place, route[giver].pop(port))


def splice(child, options):
    """The same for the kernel: each changed tour as stretches of the parent's tours."""
    giver, taker = child.tour(child.below(child.feeders)), child.tour(child.below(child.feeders))
    if giver.number != taker.number and giver.size > 1:
        port, place = child.below(giver.size), child.below(taker.size + 1)
        child.head(giver, port)
        child.tail(giver, port + 1)

        child.head(taker, place)
        child.add(giver, port, port + 1)
        child.tail(taker, place)
