"""Driving a running server over REST."""

from tests.support.processes import wait_until


def launch_import(api, project, paths):
    """Uploads the files, and returns the job that imports them."""
    imports = f"/projects/{project}/imports"
    url = f"{imports}/{api.post(imports).raise_for_status().json()['id']}"
    for path in paths:
        file = {"path": path.name, "size": path.stat().st_size, "fingerprint": "1"}
        upload = api.post(f"{url}/uploads", json=file).raise_for_status().json()
        chunk = f"{url}/uploads/{upload['id']}?offset=0"
        api.put(chunk, content=path.read_bytes()).raise_for_status()
    return api.post(f"{url}/run", json={}).raise_for_status().json()


def ended(api, job):
    """The job as it is once it has ended."""

    def look():
        now = api.get(f"/jobs/{job['id']}").json()
        return now.get("finished_at") and now

    return wait_until(look, seconds=600)
