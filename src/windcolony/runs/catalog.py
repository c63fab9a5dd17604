"""TOPFARM's own drivers, which `compare` sets beside ours. To add one, write its recipe and give it a line here."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from windcolony.catalog import Catalog

if TYPE_CHECKING:
    from windcolony.runs.peers import Recipe
    from windcolony.study.resolved import ResolvedStudy

PEERS: "Catalog[Callable[[ResolvedStudy, int], Recipe]]" = Catalog(
    {
        "ga": "windcolony.runs.peers:genetic_algorithm",
        "slsqp": "windcolony.runs.peers:slsqp",
        "random-search": "windcolony.runs.peers:random_search",
        "smart-start": "windcolony.runs.recipes:smart_start",
        "sgd": "windcolony.runs.recipes:sgd",
    }
)
