import os

# torch reads these once, when it is loaded.
# On CUDA it would compile some products with Triton, which needs a C compiler on the machine.
os.environ.setdefault("TORCH_DISABLE_NATIVE_JIT", "1")
# What Apple's GPU cannot compute then runs on the CPU instead of failing.
os.environ.setdefault("PYTORCH_ENABLE_MPS_FALLBACK", "1")
