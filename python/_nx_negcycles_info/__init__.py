"""What networkx shows about the backend.

This runs in the middle of ``import networkx``, so it stands apart from the package and imports
nothing.
"""


def get_info() -> dict[str, object]:
    exact = "Sums are exact, so a cycle of weight zero is never taken for a negative one."
    return {
        "backend_name": "negcycles",
        "project": "nx-negcycles",
        "package": "nx_negcycles",
        "short_summary": "Exact negative cycle detection and listing, in Rust.",
        "functions": {
            "find_negative_cycle": {"additional_docs": exact},
            "negative_edge_cycle": {"additional_docs": f"{exact} `heuristic` has no effect."},
            "simple_negative_cycles": {},
        },
    }
