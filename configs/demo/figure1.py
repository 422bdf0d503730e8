"""The network of draft-chen-pce-bier-te-path-06, Figure 1, and what the PCE puts on it."""

from dataclasses import dataclass
from itertools import pairwise

PICTURE = r"""
                  G ------- H
                /   \     /
               /      \ /
              /       / \
             /      /     \
  A ------- B ---- C ------ D
             \      \
              E ---- F
"""

NODES = "ABCDEFGH"
# Each direction of each link, with the number that the draft writes as n'.
HOPS = {"AB": 2, "BA": 1, "BG": 4, "GB": 3, "BC": 6, "CB": 5, "BE": 8, "EB": 7, "EF": 10, "FE": 9,
        "CH": 12, "HC": 11, "CD": 14, "DC": 13, "CF": 16, "FC": 15, "GH": 18, "HG": 17,
        "GD": 20, "DG": 19}
LINKS = [hop for hop in HOPS if hop[0] < hop[1]]
DECAP_BITS = {"D": 1, "F": 2, "E": 3, "H": 4, "A": 5}
BITSTRING_LENGTH = 64

INGRESS = "A"
SOURCE, GROUP = "198.51.100.9", "232.1.1.1"
TREE_HOPS = ["AB", "BG", "BC", "CF", "GH"]
TREE_LEAVES = "FH"

# A has a single link, so it hands unicast to B, where the paths can part.
HEADEND, ENDPOINT, COLOR = "B", "D", 100
FAILING_LINK = "BC"


@dataclass(frozen=True)
class PolicyPath:
    id: int
    nodes: str
    weight: int
    is_backup: bool = False

    @property
    def hops(self) -> list[str]:
        return [near + far for near, far in pairwise(self.nodes)]

    @property
    def exit_label(self) -> int:
        """Has the endpoint deliver on a port of this path's own, so captures tell paths apart."""
        return 30000 + self.id

    @property
    def exit_port(self) -> str:
        return f"path-{self.id}"

    def __str__(self) -> str:
        return f"{self.id}  {'-'.join(self.nodes)}"


PATHS = [PolicyPath(1, "BCD", 5), PolicyPath(2, "BGD", 3), PolicyPath(3, "BGHCD", 2),
         PolicyPath(4, "BEFCD", 1, is_backup=True)]


def share_of(path: PolicyPath) -> float:
    total = sum(each.weight for each in PATHS if not each.is_backup)
    return 0 if path.is_backup else path.weight / total


def number_of(node: str) -> int:
    return NODES.index(node) + 1


def router_id(node: str) -> str:
    return f"192.0.2.{number_of(node)}"


def adjacency_sid(hop: str) -> int:
    return 24000 + HOPS[hop]


def bit_of(hop: str) -> int:
    """The draft puts 1' to 8' in set 6, 9' to 16' in set 7, and the rest in set 8."""
    group, offset = divmod(HOPS[hop] - 1, 8)
    return (6 + group) * BITSTRING_LENGTH + offset + 1
