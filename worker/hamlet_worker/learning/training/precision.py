"""Half precision, where the hardware makes it faster."""

from functools import cache

import torch


def fast_precision(device: torch.device) -> torch.autocast:
    """A context for forward passes: bfloat16 if `device` computes in it, otherwise float32."""
    return torch.autocast(device.type, torch.bfloat16, enabled=_has_bfloat16(device.type))


@cache
def _has_bfloat16(device_type: str) -> bool:
    # Emulated bfloat16 is several times slower than float32.
    if device_type == "cuda":
        return bool(torch.cuda.is_bf16_supported(including_emulation=False))
    if device_type != "cpu":
        return False
    capabilities = torch.cpu.get_capabilities()
    return any(capabilities.get(name, False) for name in ("avx512_bf16", "amx_bf16"))
