import csv
import json
from contextlib import suppress

import pytest
from hypothesis import given

from hamlet.base.classes import DEFAULT_CLASSES
from hamlet.base.errors import InvalidInputError
from hamlet.data.labels.files.class_names import ClassNames
from hamlet.features.quality.user_tables import read_evidence, read_votes
from hamlet.toolkit.stats.ranking import Strategy
from hamlet.toolkit.tabular import TableOptions
from tests.support.damage import EDITS, damaged

HEADER = "label,p_A,p_B\n"


@pytest.fixture
def run(cli, tmp_path, monkeypatch):
    # Neither command may need a database.
    monkeypatch.setenv("HAMLET_HOME", str(tmp_path / "table.csv" / "cannot exist"))

    def run_(command, text, *options, classes="A,B"):
        (tmp_path / "table.csv").write_text(text, encoding="utf-8")
        return cli(command, tmp_path / "table.csv", "--classes", classes, *options)

    return run_


@pytest.mark.parametrize("strategy", Strategy)
def test_rank_prints_every_row_most_suspect_first(run, strategy):
    text = HEADER + "A,0.9,0.1\nA,0.3,0.7\n,0.2,0.8\nA,0.01,0.99\n"
    outcome = run("rank", text, "--strategy", strategy)
    header, *rows = csv.reader(outcome.stdout.splitlines())
    assert header == ["row", "label", "suggested", "score"]
    assert ["".join(row[:3]) for row in rows] == ["3AB", "1AB", "0AA", "2B"]
    assert "as unlabelled: 1 row" in outcome.stderr


def test_rank_uses_the_patient_column(run):
    rows = ["A,0.3,0.7,ann", "A,0.3,0.7,bob", *["A,0.9,0.1,ann", "B,0.1,0.9,bob"] * 10]
    outcome = run("rank", "\n".join(["label,p_A,p_B,patient", *rows]))
    assert outcome.stdout.splitlines()[1].startswith("1,A,B,")


def test_rank_uses_neighbours_in_time_and_does_without_if_times_cannot_be_read(run):
    rows = ["A,0.9,0.1"] * 10 + ["B,0.1,0.9"] * 10
    rows[5] = rows[15] = "A,0.3,0.7"
    text = "label,p_A,p_B,recording,start,duration\n"
    text += "".join(f"{row},r,{16 * index},16\n" for index, row in enumerate(rows))
    assert run("rank", text).stdout.splitlines()[1].startswith("15,")
    outcome = run("rank", text.replace(",r,0,", ",r,noon,"))
    assert outcome.stdout.splitlines()[1].startswith("5,")
    assert "neighbours in time are not used" in outcome.stderr


def test_rank_puts_first_the_suggestions_of_a_class_with_more_weight(run):
    text = HEADER + "A,0.3,0.7\nB,0.8,0.2\n" + "A,0.9,0.1\nB,0.1,0.9\n" * 10
    assert run("rank", text).stdout.splitlines()[1].startswith("1,B,A,")
    assert run("rank", text, "--class-weight", "B=5").stdout.splitlines()[1].startswith("0,A,B,")


@pytest.mark.parametrize(
    ("weight", "message"),
    [
        ("B", "is not a class and a weight from 0.01 to 100"),
        ("B=nan", "is not a class and a weight from 0.01 to 100"),
        ("B=101", "is not a class and a weight from 0.01 to 100"),
        ("C=5", "--class-weight names"),
    ],
)
def test_rank_refuses_a_weight_that_it_cannot_use(run, weight, message):
    outcome = run("rank", HEADER + "A,0.3,0.7\n", "--class-weight", weight)
    assert outcome.exit_code == 1
    assert message in outcome.stderr


def test_rank_reads_a_continental_spreadsheet_and_writes_no_formula(run):
    text = "\ufeffLabel;p_B;p_=A\r\nb;0,2;0,8\r\n"
    outcome = run("rank", text, "--strategy", "confidence", classes="=A,B")
    assert outcome.stdout.splitlines()[1] == "0,B,'=A,0.800000000"


@pytest.mark.parametrize(
    ("command", "text", "message"),
    [
        ("rank", HEADER, "has a header, but no rows"),
        ("rank", "label,p_A,p_C\nA,1,0", 'line 1: there is no column "p_B"'),
        ("rank", HEADER + "A,1,0\nA,x,0", 'line 3: p_A "x" is not a number'),
        ("rank", HEADER + "A,90,10", "line 2: the probabilities are 90, 10"),
        ("rank", HEADER + "A,-0.5,1", "line 2: the probabilities are -0.5, 1"),
        ("rank", HEADER + "A,0,0", "line 2: the probabilities are 0, 0"),
        ("rank", HEADER + "C,1,0", 'unknown labels: "C" (1 row, from line 2)'),
        ("agreement", "segment,label\n1,A", 'there is no column "rater"'),
        ("agreement", "segment,rater,label\n1,,A", "line 2: the vote has no rater"),
    ],
)
def test_a_bad_table_is_refused_with_its_line_and_cause(run, command, text, message):
    outcome = run(command, text)
    assert (outcome.exit_code, outcome.stdout) == (1, "")
    assert message in outcome.stderr


@pytest.mark.parametrize("classes", ["A", "A,,B", "A,a"])
def test_classes_must_be_two_or_more_and_distinct(run, classes):
    assert "List two or more" in run("rank", HEADER + "A,1,0", classes=classes).stderr


def test_agreement_counts_a_raters_last_vote_and_gives_no_number_for_too_few(run):
    rows = [f"{segment},{rater},A" for segment in range(10) for rater in "xy"]
    outcome = run("agreement", "\n".join(["segment,rater,label", "0,x,B", *rows]), "--json")
    figures = json.loads(outcome.stdout)
    assert figures["pairwise"] == {"A": 1, "B": None}
    assert figures["majority"] == {"A": None, "B": None}
    assert figures["fleiss_kappa"] is None
    assert "votes on that segment again further down: 1 row" in outcome.stderr


def test_a_name_is_one_however_unicode_spells_it_but_a_near_miss_gets_a_warning(run):
    text = "segment,rater,label\n1,Zo\u00eb,A\n2,Zoe\u0308,A\n1,NA,A\n1,J.S.,A\n2,JS,A"
    outcome = run("agreement", text, "--json")
    assert json.loads(outcome.stdout)["raters"] == ["J.S.", "JS", "NA", "Zo\u00eb"]
    assert '"J.S." and "JS" count as two raters' in outcome.stderr
    assert '"NA" counts as one rater' in outcome.stderr


@pytest.mark.parametrize(
    "row", ["{}.0,Cy,A", "{:.18e},cy\u200b,a", "{:03}, CY ,A", "np.int64({}),Cy,A"]
)
def test_agreement_knows_a_segment_and_a_rater_however_a_program_wrote_them(run, row):
    rows = ["0,Cy,A", *(f"{n},x,A" for n in range(10)), *map(row.format, range(1, 10)), "NA,NA,NA"]
    outcome = run("agreement", "\n".join(["Segment ID,Rater Name,label", *rows]), "--json")
    figures = json.loads(outcome.stdout)
    assert (figures["sequences"], figures["raters"]) == (10, ["Cy", "x"])


def test_agreement_keeps_apart_the_segments_that_each_recording_numbers_anew(run):
    rows = [f"{recording},1,{rater},A" for recording in "rq" for rater in "xy"]
    text = "\n".join(["file,Abschnitt,rater,label", *rows])
    assert '--column "segment=NAME"' in run("agreement", text).stderr
    outcome = run("agreement", text, "--json", "--column", "segment=Abschnitt")
    assert json.loads(outcome.stdout)["sequences"] == 2


def test_agreement_takes_a_recording_and_a_start_for_a_segment(run):
    text = "recording,start,rater,label\nr,16.5,x,A\nr,0:00:16.50,y,A\nq,16.5,y,B"
    assert json.loads(run("agreement", text, "--json").stdout)["sequences"] == 1


def test_rank_reads_numbers_as_programs_write_them_and_keeps_the_rows_numbers(run):
    text = "label,p_1.0,P(10),MRN\nNA,NA,NA,\n1.0,-1e-17,1.0000000000000002,7\n10,40%,60%,7"
    outcome = run("rank", text, "--strategy", "confidence", classes="1,10")
    rows = [line.split(",")[:3] for line in outcome.stdout.splitlines()[1:]]
    assert rows == [["1", "1", "10"], ["2", "10", "10"]]
    assert '"MRN", which looks like a patient' in outcome.stderr


def test_agreement_says_so_where_nothing_can_be_compared(run):
    outcome = run("agreement", "segment,rater,label\n1,x,A\n2,y,")
    assert outcome.exit_code == 0
    assert "nothing to compare" in outcome.stderr
    assert "Fleiss' kappa: too few" in outcome.stdout


def test_agreement_reproduces_the_published_table(cli, shared_data):
    figures = json.loads(cli("agreement", shared_data / "agreement.csv.gz", "--json").stdout)
    published = {
        "pairwise": [0.453, 0.634, 0.545, 0.337, 0.443, 0.682],
        "majority": [0.637, 0.715, 0.654, 0.546, 0.600, 0.725],
    }
    for kind, shares in published.items():
        expected = dict(zip(DEFAULT_CLASSES, shares, strict=True))
        assert figures[kind] == pytest.approx(expected, abs=0.001)


@given(EDITS)
def test_a_damaged_table_gives_numbers_or_our_own_error(tmp_path, edits):
    rows = b"1,ann,A,0.9,0.1,P1,r,0,16\n1,bo,B,0.3,0.7,P1,r,16,16\n"
    path = tmp_path / "table.csv"
    path.write_bytes(
        damaged(b"segment,rater,label,p_A,p_B,patient,recording,start,duration\n" + rows, edits)
    )
    with suppress(InvalidInputError):
        evidence = read_evidence(path, ClassNames(["A", "B"], {}), TableOptions()).evidence
        assert evidence.pred_probs.sum(axis=1) == pytest.approx(1)
    with suppress(InvalidInputError):
        named, _ = read_votes(path, ClassNames(["A", "B"], {}), TableOptions())
        assert named.counts().sum() <= 2


def test_agreement_tells_segments_apart_by_patient_and_not_by_a_files_extension(run):
    for text in (
        "patient,segment,rater,label\nP1,1,x,A\nP1,1,y,A\nP2,1,x,B\nP2,1,y,B",
        "file,start,rater,label\nr,0,x,A\nr.EDF,0,y,A\nq,0,x,B\nq.edf,0,y,B",
    ):
        assert json.loads(run("agreement", text, "--json").stdout)["sequences"] == 2


def test_rank_warns_if_it_may_have_taken_the_models_class_for_the_label(run):
    assert '"label=y_true"' in run("rank", "y_true,class,p_A,p_B\nA,B,0.1,0.9").stderr
    assert "ignored" not in run("rank", "label,predicted,p_A,p_B\nA,B,0.1,0.9").stderr
