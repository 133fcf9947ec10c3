"""Run a round on a braindecode model's embeddings: python outside_encoder.py PROJECT [WEIGHTS]"""

import subprocess
import sys

import numpy as np
import torch
from braindecode.models import ShallowFBCSPNet

project, pieces = sys.argv[1], 2
ids, embeddings = [], []
for piece in range(1, pieces + 1):
    export = ["hamlet", "export", project, "signals", "--with-unlabelled", "--output", "piece.npz"]
    subprocess.run([*export, "--piece", f"{piece}/{pieces}"], check=True)
    with np.load("piece.npz") as file:
        ids.append(file["sequences"])
        signals = torch.from_numpy(np.nan_to_num(file["signals"]))  # A missing channel is NaN.
    torch.manual_seed(0)
    model = ShallowFBCSPNet(n_chans=16, n_outputs=6, n_times=signals.shape[-1]).eval()
    if len(sys.argv) > 2:
        model.load_state_dict(torch.load(sys.argv[2], weights_only=True))
    model.final_layer = torch.nn.Identity()
    with torch.no_grad():  # Each filter's log power, averaged over time.
        embeddings += [model(batch).mean(dim=2).flatten(1) for batch in torch.split(signals, 32)]

np.savez("outside.npz", sequences=np.concatenate(ids), embeddings=torch.cat(embeddings).numpy())
subprocess.run(
    ["hamlet", "round", "run", project, "--outside-embeddings", "outside.npz"], check=True
)
