"""Sees how large a network would be before it is built, and gives up orders of types until one fits in memory."""

from cases import Case, InputError
from rsp.network.compositions import Orders, count_trains
from rsp.network.graph import Graph, Network
from rsp.network.own_types import with_own_types

# Changes, each of which takes about 400 bytes at the height of a solve. A network may have the first number, or so many
# for each leg; past that a restriction is planned on, if there is one. Past the last, a case is refused.
MANY_CHANGES, MANY_PER_LEG, MOST_CHANGES = 1_200_000, 150, 20_000_000
# Listing the changes between so many trains takes a few seconds.
MOST_TRAINS = 1500
FEW_TRAINS = 60


def telling_apart(case: Case) -> Case:
    """The case with own types for its spent units, and for the running ones too if that makes few trains."""
    retyped = with_own_types(case)
    if retyped is case or count_trains(retyped, Orders.EVERY, FEW_TRAINS) < FEW_TRAINS:
        return retyped
    return with_own_types(case, running=False)


def planning_network(graph: Graph, keep_sides: bool, packed: bool, whole: bool) -> tuple[Network, bool]:
    """The fullest network that fits, and whether it leaves any train out. With `whole`, it may not."""
    case, network = graph.case, None
    every = count_trains(case, Orders.EVERY, MOST_TRAINS)
    # Mixed trains that must stay whole in the depots are hard to park, and save little.
    fewer = [Orders.TWO_BLOCKS] * (not case.settings.whole_trains) + [Orders.ONE_TYPE]
    for orders in [Orders.EVERY] if whole else [Orders.EVERY, *fewer]:
        if count_trains(case, orders, MOST_TRAINS) < MOST_TRAINS:
            network = Network(graph, orders, keep_sides, packed)
            if _fits(network):
                break
    if not network or network.size > MOST_CHANGES:
        size = f"about {network.size:,} composition changes" if network else f"over {MOST_TRAINS:,} different trains"
        cure = "Lower max_units, list the formations that really run, or shorten max_wait_min"
        raise InputError(
            f"this case has {size}, which would not fit in memory. {cure}{', or drop --published' * whole}."
        )
    return network, bool(
        network.compositions.orders is not Orders.EVERY and network.compositions.is_train.sum() < every
    )


def counting_network(graph: Graph, packed: bool) -> Network | None:
    """The relaxation that ignores the order of types in a train, if it fits."""
    if count_trains(graph.case, Orders.IGNORED, MOST_TRAINS) == MOST_TRAINS:
        return None
    network = Network(graph, Orders.IGNORED, packed=packed)
    return network if _fits(network, 3) else None


def _fits(network: Network, times: int = 1) -> bool:
    return network.size <= min(MOST_CHANGES, times * max(MANY_CHANGES, MANY_PER_LEG * len(network.graph.legs)))
