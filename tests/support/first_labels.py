"""A project of unlabelled, simulated EEG, and an expert who knows the truth about it."""

from functools import cache

from benchmarks.storing import store_labelled
from hamlet.simulation.cohort import simulate_cohort

WINDOW_SECONDS = 8
SEQUENCES = 72


@cache
def _recordings():
    return list(simulate_cohort(6, SEQUENCES // 6, 0, 1, WINDOW_SECONDS))


class Ward:
    """`admin` and `expert` are API clients. `truth` holds each sequence's class by its id."""

    def __init__(self, session, project, admin, expert, run_jobs):
        self.admin, self.expert, self.run_jobs = admin, expert, run_jobs
        self.path = f"/projects/{project.name}"
        self.truth = {}
        for recording in _recordings():
            self.truth |= store_labelled(session, project, recording, lambda _: None)
        session.commit()

    def get(self, path, client=None):
        response = (client or self.admin).get(f"{self.path}/{path}")
        assert response.is_success, response.text
        return response.json()

    def ask(self, **settings):
        """Run a round of first labels, and return it as the API shows it."""
        launched = self.admin.post(f"{self.path}/rounds", json={"task": "label", **settings})
        assert launched.is_success, launched.text
        self.run_jobs()
        round_ = self.get(f"rounds/{launched.json()['number']}")
        assert round_["finished_at"], round_["job"]["error"]
        return round_

    def next(self, client=None):
        response = (client or self.expert).post(f"{self.path}/reviews/next")
        assert response.is_success, response.text
        return response.json() if response.content else None

    def answer(self, count=SEQUENCES, client=None, rename=lambda name: name):
        """Answer truly until the queue is empty. Returns the reviews as they were asked."""
        reviews = []
        while len(reviews) < count and (review := self.next(client)):
            label = rename(self.truth[review["sequence"]["id"]])
            answered = (client or self.expert).put(
                f"/reviews/{review['id']}", json={"label": label}
            )
            assert answered.is_success, answered.text
            reviews.append(review)
        return reviews
