"""The graphs that the public functions accept, and the one way in which their edges are read."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, replace
from itertools import repeat
from operator import contains
from typing import Any, NamedTuple, TypeAlias

import networkx as nx

from .._deadline import check_deadline, checking_deadline
from .._native import Numbers, read_adjacency
from .._text import brief, warn
from .exact import exactly
from .snapshot import Graph, Snapshot, Structure, Weight
from .table import EdgeTable

AnyGraph: TypeAlias = Graph | EdgeTable


class Column(NamedTuple):
    """Something to read of each edge."""

    #: An attribute, a column of a table, or a function of ``(u, v, data)``.
    name: Weight
    #: What messages call it. On a table, this name also means the table's own column of values.
    role: str
    #: The value of an edge that lacks the attribute.
    default: object
    #: Whether to hold plain ints and floats compactly. Otherwise they stay the objects they are.
    is_numeric: bool = True
    #: Whether a table may lack it. None or a null then counts as the default. Otherwise a table
    #: must have it, and they stay None.
    is_optional: bool = False


@dataclass
class Values:
    """A column that has been read."""

    column: Column
    structure: Structure
    items: Snapshot | list[Any]
    #: Whether any edge has the attribute.
    is_found: bool = True

    def objects(self) -> list[Any]:
        return self.items if isinstance(self.items, list) else self.items.values()

    def exact(self) -> Snapshot:
        """The values as exact numbers. An infinite one is hidden, and so is None unless the column
        is optional."""
        if isinstance(self.items, Snapshot):
            return self.items
        _, role, default, _, is_optional = self.column
        exact = exactly(
            self.items, default if is_optional else None, self.structure.name_edge, role
        )
        return self.structure.weighted(*exact)

    def warn_if_missing(self, counts_as: object, role: str | None = None) -> None:
        if not self.is_found and self.column.name is not None and len(self.structure.edges):
            warn_of_missing(self.column.name, role or self.column.role, counts_as)


@dataclass
class Copy:
    """A graph's structure, and some columns with one value for each of its edges."""

    structure: Structure
    columns: Sequence[Values] = ()
    #: The graph itself, unless it is a table, whose nodes have no attributes.
    graph: Any = None

    def edge_positions(self, edges: Sequence[Any], argument: str) -> list[list[int]]:
        """Where each of these edges stands, which the user gave in this `argument`. One with no key
        stands for all between its two nodes. One that the structure lacks, since its weight hid it,
        stands nowhere."""
        graph, pairs = self.structure, []

        def not_in_graph(edge: object) -> nx.NetworkXError:
            return nx.NetworkXError(f"{argument}: edge {brief(edge)} is not in G")

        for edge in checking_deadline(edges):
            if not (isinstance(edge, tuple) and len(edge) in (2, 2 + (graph.keys is not None))):
                raise not_in_graph(edge)
            tail, head = map(graph.position, edge[:2])
            if tail is None or head is None or not all(isinstance(it, Hashable) for it in edge[2:]):
                raise not_in_graph(edge)
            pairs.append((tail, head))
        distinct, known = list(dict.fromkeys(pairs)), dict[tuple[Any, ...], list[int]]()
        for pair, parallel in checking_deadline(
            zip(distinct, graph.edges.between(distinct), strict=True)
        ):
            known[pair] = parallel
            if graph.keys is not None:
                known.update(((*pair, graph.keys[at]), [at]) for at in parallel)
        positions = []
        for edge, pair in checking_deadline(zip(edges, pairs, strict=True)):
            positions.append(known.get(pair + edge[2:], []))
            if not (positions[-1] or (self.graph is not None and self.graph.has_edge(*edge))):
                raise not_in_graph(edge)
        return positions

    def hidden_edges(self) -> set[tuple[Any, ...]]:
        """The edges that the structure lacks, since their weights hid them. On a multigraph it also
        has ``(u, v)`` if all the edges from u to v are hidden."""
        if self.graph is None or self.graph.number_of_edges() == len(self.structure.edges):
            return set()
        shown = set(self.structure.all_edges())
        hidden = set(self.graph.edges) - shown
        return hidden | ({edge[:2] for edge in hidden} - {edge[:2] for edge in shown})

    def of_nodes(self, name: Hashable | Callable[..., Any], default: object) -> list[Any] | None:
        """An attribute or ``f(node, data)`` for each node, or None if no node has the attribute."""
        nodes = {} if self.graph is None else self.graph._node
        if callable(name):
            return [name(node, nodes.get(node, {})) for node in self.structure.nodes]
        if not any(map(contains, nodes.values(), repeat(name))):
            return None
        return [data.get(name, default) for data in nodes.values()]


def weight_column(weight: Weight) -> Column:
    return Column(weight, "weight", 1)


def read(
    G: AnyGraph, columns: Sequence[Column], *, per_key: bool = True, shows_all: bool = False
) -> Copy:
    """Copies a graph and these columns in one pass. An undirected edge becomes an arc each way.

    The first column is the graph's own: its weights or rates. If it is numeric, edges that it hides
    may be left out. On a multigraph a function sees each parallel edge alone, as ``{key: data}``.
    Without `per_key`, a function that is the only column sees them all at once, as in networkx.
    On a table a function sees only the columns that are read, or with `shows_all` every column.
    """
    for name, *_ in columns:
        try:
            hash(None if callable(name) else name)
        except TypeError:
            message = f"expected an attribute name or a function, not {brief(name)}"
            raise TypeError(message) from None
    if isinstance(G, EdgeTable):
        return _read_table(G, columns, per_key, shows_all)
    first, *others = columns
    keyed = G.is_multigraph() and (per_key or bool(others) or not callable(first.name))
    # `_adj` is what networkx's own algorithms read, on views and subclasses too.
    nodes, adjacency = list(G), G._adj  # type: ignore[attr-defined]
    edges, keys, found = read_adjacency(
        nodes, adjacency, first, others, keyed=keyed, check=check_deadline
    )
    structure = Structure(nodes, edges, keys)
    values = [
        Values(column, structure, structure.weighted(it) if isinstance(it, Numbers) else it, has)
        for column, (it, has) in zip(columns, found, strict=True)
    ]
    return Copy(structure, values, G)


def _read_table(
    table: EdgeTable, columns: Sequence[Column], per_key: bool, shows_all: bool
) -> Copy:
    first, *others = columns
    if not callable(first.name):
        first = first._replace(name=table._own_column(first.name, first.role))
    if any(callable(column.name) for column in columns):
        # Functions need a networkx graph.
        named = [one for one in others if not callable(one.name)]
        names = [one.name for one in named if not one.is_optional or table._has(one.name)]
        also = [*names, *(table._columns if shows_all else ())]
        return read(
            table._to_networkx(also=also, keep_nan=names), [first, *others], per_key=per_key
        )
    snapshot = table._snapshot
    values = [Values(first, snapshot, snapshot)]
    for column in others:
        if column.is_optional and not table._has(column.name):
            values.append(Values(column, snapshot, [], is_found=False))
        else:
            items = table._values(column.name, keep_nan=True)
            values.append(Values(column, snapshot, items))
    return Copy(snapshot, values)


def read_weighted(
    G: AnyGraph, weight: Weight, others: Sequence[Column] = (), **how: bool
) -> tuple[Snapshot, Copy]:
    """A directed graph's exact weights, of which a missing one counts as 1, and a copy that has the
    other columns. The options are those of `read`."""
    copy = read(directed(G), [weight_column(weight), *others], **how)
    weights, *rest = copy.columns
    weights.warn_if_missing(1)
    snapshot = weights.exact()
    return snapshot, replace(copy, structure=snapshot, columns=rest)


def warn_of_missing(name: Hashable, role: str, default: object, owner: str = "edge") -> None:
    """A slip in an attribute's name would otherwise change the answer in silence."""
    warn(f"no {owner} has the attribute {brief(name)}, so every {role} counts as {default}")


def directed(G: object) -> AnyGraph:
    """`G` itself, if it is a directed graph or a table."""
    if isinstance(G, EdgeTable):
        return G
    if not isinstance(G, nx.Graph):
        raise TypeError(
            f"G must be a networkx graph or an EdgeTable, not {type(G).__name__}; "
            "from_edge_table() reads a table of edges"
        )
    if not G.is_directed():
        raise nx.NetworkXNotImplemented(
            "not implemented for undirected type; use G.to_directed(), in which each negative "
            "edge is itself a negative cycle"
        )
    return G
