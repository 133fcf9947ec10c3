import re

import pytest
from playwright.sync_api import expect

from hamlet.features.imports.tables import Upload, UploadChunk
from tests.support.recording_files import edf_channels, write_edf

LABELS = "recording,patient,start,duration,label\n"
CHUNKS = re.compile(r"/uploads/\d+\?offset=(\d+)")


@pytest.fixture
def imports(page, sign_in, admin):
    sign_in(page, admin)
    page.goto("/projects/icu/imports")
    return page


@pytest.fixture
def large_file(tmp_path):
    """Many chunks' worth, in three parts that differ."""
    path = tmp_path / "long.edf"
    path.write_bytes(b"".join(bytes([part]) * 3 * 2**20 for part in range(3)))
    return path


def recording(path, **fields):
    write_edf(path, edf_channels(**fields), stretches=((0, 32),))
    return path


def stored_bytes(session):
    chunks = session.query(UploadChunk).order_by(UploadChunk.first_byte)
    return b"".join(chunk.content for chunk in chunks)


def test_a_dropped_folder_is_previewed_and_a_bad_file_does_not_stop_the_rest(
    imports, worker, tmp_path, client_for, admin, axe_findings
):
    (tmp_path / "night").mkdir()
    recording(tmp_path / "night" / "bed1.edf")
    (tmp_path / "night" / "._bed1.edf").write_bytes(b"left by macOS")
    (tmp_path / "broken.edf").write_bytes(b"not a recording")
    (tmp_path / "labels.csv").write_text("recording,Beginn,duration,label\nbed1,16,16,wobble\n")
    zone = imports.get_by_label("Drop files here").bounding_box()
    devtools = imports.context.new_cdp_session(imports)
    drag = {"items": [], "files": [str(tmp_path)], "dragOperationsMask": 1}
    for step in ("dragEnter", "dragOver", "drop"):
        where = {"x": zone["x"] + 20, "y": zone["y"] + 20}
        devtools.send("Input.dispatchDragEvent", {"type": step, "data": drag, **where})

    imports.get_by_label("Beginn", exact=True).select_option("Start")
    imports.get_by_role("button", name="Preview again").click()
    imports.get_by_label("Read wobble as").select_option("LRDA")
    imports.get_by_role("button", name="Preview again").click()

    expect(imports.get_by_text(re.compile("^3 files"))).to_be_visible()
    expect(imports.get_by_role("img", name="EEG of bed1")).to_be_visible()
    expect(imports.get_by_role("img", name=re.compile("^LRDA at .*16"))).to_be_visible()
    expect(imports.get_by_label("How labels.csv was read")).to_contain_text('"Beginn" as seconds')
    expect(imports.get_by_label("Refused files")).to_contain_text("broken.edf")
    assert client_for(admin).get("/projects/icu/counts").json()["recordings"] == 0
    assert axe_findings(imports) == []

    imports.get_by_role("button", name="Import 1 recording").click()

    expect(imports.get_by_role("heading", name="Import finished")).to_be_visible()
    expect(imports.get_by_role("link", name="bed1")).to_be_visible()
    assert client_for(admin).get("/projects/icu/counts").json()["labels"]["LRDA"] == 1


def test_an_import_keeps_the_options_of_its_preview_over_a_reload(imports, worker, tmp_path):
    imports.get_by_label("Choose files").set_input_files(recording(tmp_path / "a.edf", unit=""))
    expect(imports.get_by_label("Refused files")).to_contain_text("--unit")
    imports.get_by_text("Options", exact=True).click()
    imports.get_by_label("--unit").select_option("uV")
    imports.get_by_role("button", name="Preview again").click()
    expect(imports.get_by_role("button", name="Import 1 recording")).to_be_visible()

    imports.reload()
    imports.get_by_role("button", name="Import 1 recording").click()

    expect(imports.get_by_role("link", name="a", exact=True)).to_be_visible()
    imports.get_by_role("button", name="New import").click()
    expect(imports.get_by_text("Drop recordings and label files here")).to_be_visible()


def test_an_upload_outlasts_an_outage_and_goes_on_after_a_reload(imports, session, large_file):
    offsets, network = [], {"fails": True}

    def pass_the_first_chunk(route):
        offset = int(CHUNKS.search(route.request.url)[1])
        offsets.append(offset)
        route.abort() if offset and network["fails"] else route.continue_()

    imports.route(CHUNKS, pass_the_first_chunk)
    imports.on("dialog", lambda leaving: leaving.accept())
    imports.get_by_label("Choose files").set_input_files(large_file)
    expect(imports.get_by_text("The upload goes on as soon as it can")).to_be_visible()
    expect(imports.get_by_text("33 kB of 9.4 MB")).to_be_visible()

    imports.reload()
    expect(imports.get_by_text("The upload of 1 file is incomplete")).to_be_visible()
    imports.get_by_label("Choose files").set_input_files(large_file)
    expect(imports.get_by_text("The upload goes on as soon as it can")).to_be_visible()
    network["fails"] = False

    expect(imports.get_by_role("heading", name="Preparing the preview")).to_be_visible()
    assert offsets.count(0) == 1
    assert stored_bytes(session) == large_file.read_bytes()


def test_files_can_be_added_during_a_preview_and_discarded(imports, session, tmp_path):
    (tmp_path / "labels.csv").write_text(LABELS)
    misnamed = tmp_path / "back\\slash.edf"
    misnamed.touch()
    imports.get_by_label("Choose files").set_input_files(recording(tmp_path / "a.edf"))
    expect(imports.get_by_text("Waiting for a worker")).to_be_visible()

    imports.get_by_label("Choose files").set_input_files([misnamed, tmp_path / "labels.csv"])
    expect(imports.get_by_text(re.compile("^2 files"))).to_be_visible()
    expect(imports.get_by_role("alert")).to_contain_text(misnamed.name)
    expect(imports.get_by_text("Waiting for a worker")).to_be_visible()
    imports.get_by_role("button", name="Discard").click()
    imports.get_by_role("button", name="Discard files").click()

    expect(imports.get_by_text("Drop recordings and label files here")).to_be_visible()
    assert session.query(Upload).count() == 0
