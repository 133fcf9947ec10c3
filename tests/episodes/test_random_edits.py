import random

from tests.episodes.random_edits import Ward

# Widen this to search for faults: each seed takes about a quarter of a second.
SEEDS = (5, 32, 52, 76, 184, 744)


def test_episodes_and_windows_agree_after_random_steps(session, project, recording, make_user):
    users = [make_user("ann"), make_user("bob")]
    for seed in SEEDS:
        ward, rng = Ward(session, project, recording, users), random.Random(seed)
        try:
            for _ in range(10):
                ward.play(ward.random_step(rng))
        except AssertionError as error:
            error.add_note("\n".join([f"Seed {seed}:", *map(repr, ward.steps)]))
            raise
        session.rollback()
