"""Experts who answer without a pause, and send again whatever was not acknowledged."""

import csv
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import httpx2

from hamlet.platform.access.tokens import create_token
from hamlet.platform.accounts.tables import Role, User
from hamlet.platform.projects.members import add_member
from hamlet.platform.projects.operations import create_project
from hamlet.platform.projects.schemas import NewProject
from tests.support.processes import wait_until
from tests.support.rounds import add_sequences, finish_round

N_EXPERTS = 3
N_FLAGS = 48


class Panel:
    def __init__(self, session, name):
        """Commits a project of that name, with a queue and its experts."""
        project = create_project(session, NewProject(name=name, window=2, context=0))
        sequences = add_sequences(session, project, patients=4, per_patient=N_FLAGS // 4)
        finish_round(session, project, flagged=sequences)
        self.name, self._tokens = name, {}
        for number in range(N_EXPERTS):
            user = User(name=f"{name}-{number}", role=Role.EXPERT, password_hash="")
            self._tokens[user.name] = create_token(session, user)[1]
            add_member(session, project, user)
        session.commit()
        # Of (sequence, user, label).
        self.acknowledged = []
        self.refusals = []

    @contextmanager
    def answering(self, url):
        """The block runs in the midst of the answers, and is left once the queue is empty."""
        self._finishing = False
        with ThreadPoolExecutor(N_EXPERTS) as pool:
            experts = [pool.submit(self._work, url, user) for user in self._tokens]
            try:
                wait_until(lambda: len(self.acknowledged) >= N_EXPERTS)
                yield
            finally:
                self._finishing = True
        for expert in experts:
            expert.result()

    def assert_each_answer_is_stored_once(self, api):
        history = csv.DictReader(api.get(f"/projects/{self.name}/exports/history").iter_lines())
        stored = [
            (int(row["sequence"]), row["user"], row["label"])
            for row in history
            if row["source"] != "import"
        ]
        assert Counter(stored) == Counter(self.acknowledged)
        assert len({sequence for sequence, _, _ in stored}) == len(stored) == N_FLAGS

    def _work(self, url, user):
        headers = {"Authorization": f"Bearer {self._tokens[user]}"}
        with httpx2.Client(base_url=url, headers=headers, timeout=60) as api:
            while review := self._insist(api, "POST", f"/projects/{self.name}/reviews/next"):
                answer = {"label": review["suggestion"]["label"]}
                self._insist(api, "PUT", f"/reviews/{review['id']}", answer)
                self.acknowledged.append((review["sequence"]["id"], user, answer["label"]))
                # Some are always left for after the fault.
                wait_until(lambda: self._finishing or len(self.acknowledged) < N_FLAGS - 9)

    def _insist(self, api, method, path, body=None):
        deadline = time.monotonic() + 90
        while time.monotonic() < deadline:
            try:
                response = api.request(method, path, json=body)
            except httpx2.TransportError:
                time.sleep(0.1)
                continue
            if response.status_code != 503:
                return response.raise_for_status().content and response.json()
            self.refusals.append(response.json()["detail"])
            time.sleep(0.1)
        raise TimeoutError(f"{method} {path} was never acknowledged")
