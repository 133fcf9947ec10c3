"""The likelihood of a window's label from its channels (McGrogan, Bishop and Tarassenko, 1999).

A window shows a pattern if any channel does: p = 1 - prod(1 - y). All of it is computed from
logarithms, since the product rounds to 0 or to 1 long before training is done with it.
"""

import torch
from torch import Tensor
from torch.nn import functional


def log_noisy_or(logits: Tensor) -> tuple[Tensor, Tensor]:
    """log p and log(1 - p), each (n, ...), from the channels' `logits` (n, channels, ...)."""
    log_absent = functional.logsigmoid(-logits)
    none_so_far = log_absent.cumsum(dim=1)
    none_before = torch.cat([torch.zeros_like(logits[:, :1]), none_so_far[:, :-1]], dim=1)
    # p is also the sum, over channels, of being the first that shows it. No term is negative, so
    # nothing cancels, and the gradient survives however sure the model is of the wrong answer.
    log_any = (functional.logsigmoid(logits) + none_before).logsumexp(dim=1)
    return log_any, none_so_far[:, -1]


def window_log_odds(logits: Tensor) -> Tensor:
    """log p / (1 - p) for each pattern, (n, patterns), from `logits` (n, channels, patterns).

    This extends the paper to several classes. Each pattern has a noisy-OR of its own, and a label
    says that it is there and the others are not. Given that one label holds, their probabilities
    are the softmax of these log-odds, with 0 for "no pattern". One pattern gives back p and 1 - p.
    """
    log_any, log_none = log_noisy_or(logits)
    return log_any - log_none
