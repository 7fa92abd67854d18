"""The minimum degree order (Tinney and Walker 1967), which keeps the factors sparse."""

import heapq
from collections.abc import Iterable


def minimum_degree(count: int, edges: Iterable[tuple[int, int]]) -> list[int]:
    """Return the `count` vertices of a graph in minimum degree elimination order.

    Each step eliminates the vertex with the fewest neighbours left, and joins those neighbours.
    """
    neighbours: list[set[int]] = [set() for _ in range(count)]
    for a, b in edges:
        if a != b:
            neighbours[a].add(b)
            neighbours[b].add(a)
    queue = [(len(others), vertex) for vertex, others in enumerate(neighbours)]
    heapq.heapify(queue)
    order: dict[int, None] = {}
    while queue:
        degree, vertex = heapq.heappop(queue)
        others = neighbours[vertex]
        if vertex in order or degree != len(others):
            continue
        order[vertex] = None
        for other in others:
            neighbours[other] |= others
            neighbours[other] -= {other, vertex}
            heapq.heappush(queue, (len(neighbours[other]), other))
    return list(order)
