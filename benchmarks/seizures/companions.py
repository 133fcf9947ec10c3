"""Self-training and NNK stopping with few labels, judged on the people whom they never read."""

import time
from collections import defaultdict
from dataclasses import replace

import numpy as np

from benchmarks.seizures.rounds import SEIZURE, labelled_as, mislabelled
from benchmarks.seizures.windows import Windows
from hamlet.cli.context import print_table
from hamlet.loop.rounds.settings import RoundSettings, Stopping
from hamlet.loop.self_training.settings import Scheme, SelfTrainingSettings
from hamlet.toolkit.stats.arrays import MISSING, Booleans
from hamlet_worker.learning.companions.held_out import assign_roles
from hamlet_worker.learning.companions.self_training import SelfTrainer
from hamlet_worker.learning.data.splits import Assignment
from hamlet_worker.learning.steps.fitting import Fitted, fit_model

LABELS_FOR_SELF_TRAINING = 60
LABELS_FOR_STOPPING = 200


def report(windows: Windows, seeds: int) -> None:
    results = defaultdict(list)
    for seed in range(seeds):
        judged = windows.folds % 3 == seed % 3
        drawn = np.random.default_rng(seed).permutation(np.flatnonzero(~judged))
        for stopping in Stopping:
            rows = Assignment("main", np.sort(drawn[:LABELS_FOR_STOPPING]), *[drawn[:0]] * 3)
            started, settings = time.process_time(), RoundSettings(seed=seed, stopping=stopping)
            fitted = fit_model(mislabelled(windows, seed).dataset, rows, settings)
            seconds = time.process_time() - started
            results[f"stopping: {stopping}"].append((_judge(fitted, windows, judged), seconds))

        project = labelled_as(windows, windows.is_seizure, seed)
        labelled = np.isin(np.arange(len(judged)), drawn[:LABELS_FOR_SELF_TRAINING])
        labels = np.where(labelled, project.true_labels, MISSING)
        project = project.with_labels(labels, np.zeros_like(labelled))
        split = replace(project.split, tested=judged)
        roles = assign_roles(labels, split, ~labelled & ~judged, seed)
        trainer = SelfTrainer(project.dataset, roles, RoundSettings(seed=seed))
        started = time.process_time()
        trials = {"none": (trainer.baseline(), time.process_time() - started)}
        for scheme in Scheme:
            started = time.process_time()
            kept = trainer.run(trials["none"][0], scheme, SelfTrainingSettings().passes).kept
            trials[scheme] = (kept, time.process_time() - started)
        for name, (trial, seconds) in trials.items():
            results[f"self-training: {name}"].append(
                (_judge(trial.fitted, windows, judged), seconds)
            )
    print_table(
        ("few labels", "balanced accuracy", "processor seconds"),
        [
            (name, f"{np.mean(runs, axis=0)[0]:.1%}", f"{np.mean(runs, axis=0)[1]:.1f}")
            for name, runs in results.items()
        ],
    )


def _judge(fitted: Fitted, windows: Windows, judged: Booleans) -> float:
    embeddings = fitted.model.embedder.embed(windows.readings, np.flatnonzero(judged))
    called = fitted.model.probabilities(embeddings).argmax(axis=1) == SEIZURE
    truth = windows.is_seizure[judged]
    return float(called[truth].mean() + (~called[~truth]).mean()) / 2
