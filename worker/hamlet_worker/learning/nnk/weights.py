"""Non-negative kernel regression (NNK): the few neighbours that surround a point.

Of two neighbours in the same direction, only the nearer gets a weight.
"""

import torch
from torch import Tensor
from torch.nn import functional

N_NEIGHBOURS = 25

# On the kernel's diagonal. Neighbours can be identical, or outnumber the dimensions.
RIDGE = 1e-8
_TOLERANCE = 1e-10
# A problem takes a step or two for each weight that ends above zero.
_STEPS_PER_WEIGHT = 4


def nnk_weights(queries: Tensor, neighbours: Tensor, allowed: Tensor) -> Tensor:
    """Weights (n, K) that sum to 1, or are all 0 for a query with no neighbour.

    `queries` (n, d) and their `neighbours` (n, K, d) are of unit length or zero. Only those that
    are `allowed` (n, K) count.
    """
    if queries.is_mps:  # Apple's GPU has no double precision.
        on_cpu = nnk_weights(queries.cpu(), neighbours.cpu(), allowed.cpu())
        return on_cpu.float().to(queries.device)
    among, to_query = cosine_kernels(queries, neighbours)
    # No kernel value is negative, so a neighbour that is nothing like the query stays at zero.
    return functional.normalize(solve_non_negative(among, to_query * allowed), p=1, dim=1)


def cosine_kernels(queries: Tensor, neighbours: Tensor) -> tuple[Tensor, Tensor]:
    """(1 + cosine) / 2 among the neighbours, (n, K, K), and to their query, (n, K)."""
    # In single precision, close neighbours would differ by little more than rounding.
    queries, neighbours = queries.double(), neighbours.double()
    half = queries.new_tensor(0.5)
    among = torch.baddbmm(half, neighbours, neighbours.mT, alpha=0.5)
    among.diagonal(dim1=1, dim2=2).add_(RIDGE)
    return among, torch.baddbmm(half, neighbours, queries[..., None], alpha=0.5)[..., 0]


def solve_non_negative(matrices: Tensor, targets: Tensor) -> Tensor:
    """For each A (n, K, K; positive definite) and b (n, K), the θ ≥ 0 of least ½ θᵀAθ - bᵀθ.

    This is Lawson and Hanson's active-set method, on all problems in step. Each leaves the batch
    once it is solved.
    """
    solutions = torch.zeros_like(targets)
    problems = torch.arange(len(targets), device=targets.device)
    weights, descent = torch.zeros_like(targets), targets
    free = torch.zeros_like(targets, dtype=torch.bool)
    # Whether the weights are the best that their free set allows.
    settled = torch.ones_like(problems, dtype=torch.bool)
    for _ in range(_STEPS_PER_WEIGHT * targets.shape[1]):
        steepest, entering = descent.masked_fill(free, 0).max(dim=1, keepdim=True)
        grows = settled[:, None] & (steepest > _TOLERANCE)
        free = free.scatter(1, entering, grows | free.gather(1, entering))
        unsolved = (grows[:, 0] | ~settled).nonzero()[:, 0]
        if not len(unsolved):
            break
        problems, weights, free = problems[unsolved], weights[unsolved], free[unsolved]
        weights, descent, settled = _step(matrices, targets, problems, weights, free)
        free = weights > 0
        solutions[problems] = weights
    return solutions


def _step(
    matrices: Tensor, targets: Tensor, problems: Tensor, weights: Tensor, free: Tensor
) -> tuple[Tensor, Tensor, Tensor]:
    """Move the `free` weights towards their optimum, until one of them reaches zero.

    Returns the weights, b - Aθ, and whether they got all the way.
    """
    # Few weights are free, so only their rows are read; smaller sets are padded to the largest.
    marks, columns = free.byte().topk(int(free.sum(dim=1).max()), sorted=False)
    used, targets = marks.bool(), targets[problems]
    rows = matrices[problems[:, None], columns]
    square = rows.gather(2, columns[:, None].expand(-1, columns.shape[1], -1))
    identity = torch.eye(columns.shape[1], dtype=square.dtype, device=square.device)
    square = torch.where(used[:, None] & used[..., None], square, identity)
    optimum = torch.linalg.solve(square, targets.gather(1, columns) * used)

    now = weights.gather(1, columns)
    room = torch.where(optimum < 0, now / (now - optimum), torch.inf)
    length = room.amin(dim=1, keepdim=True).clamp(max=1)
    moved = torch.lerp(now, optimum, length).masked_fill(room <= length, 0)
    descent = targets - (moved[:, None] @ rows)[:, 0]
    return weights.scatter(1, columns, moved), descent, (optimum >= 0).all(dim=1)
