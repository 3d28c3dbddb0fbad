"""The paper's equations and operators on one antibody: a permutation of N slabs and K-1 separators."""

from typing import Any

from hotroll.islands.jit.decorators import entry


@entry
def affinity(cost: float, infeasible: bool, p: float, h: float) -> float:
    """Equation 10. The 1 keeps a plan with no penalty from dividing by zero."""
    return p / (1 + cost + h * infeasible)


@entry
def clone_count(own: float, total: float, population: int) -> int:
    """Equation 8."""
    return int(population * own / total + 0.5)


@entry
def mutation_rate(own: float, highest: float, lowest: float) -> float:
    """Equation 9; where all antibodies are alike, all mutate."""
    return (highest - own) / (highest - lowest) if highest > lowest else 1.0


@entry
def mutate(genes: Any, source: int, target: int) -> None:
    """Definition 2: take out the gene at `source`, and insert it so that it stands at `target`."""
    gene, direction = genes[source], 1 if target > source else -1
    for i in range(source, target, direction):
        genes[i] = genes[i + direction]
    genes[target] = gene


@entry
def swap(genes: Any, i: int, j: int) -> None:
    """Definition 4."""
    genes[i], genes[j] = genes[j], genes[i]


@entry
def invert(genes: Any, i: int, j: int) -> None:
    """Definition 3: reverse the genes from one position to the other, both included."""
    for k in range((abs(i - j) + 1) // 2):
        swap(genes, min(i, j) + k, max(i, j) - k)
