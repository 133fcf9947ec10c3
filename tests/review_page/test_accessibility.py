from pathlib import Path

import pytest

from tests.support.rounds import finish_round

AXE = Path(__file__).parents[2] / "frontend" / "node_modules" / "axe-core" / "axe.min.js"


def serious_findings(page):
    violations = page.evaluate("async () => (await axe.run()).violations")
    return [
        (violation["id"], [node["html"] for node in violation["nodes"]])
        for violation in violations
        if violation["impact"] in ("serious", "critical")
    ]


@pytest.mark.parametrize(("theme", "dialog_key"), [("light", "?"), ("dark", "g")])
def test_axe_finds_nothing_serious(
    desk_for, expert, session, project, sequences, theme, dialog_key
):
    finish_round(session, project, sequences[:3], groups=[1, 1, 2])
    desk = desk_for(expert, color_scheme=theme)
    desk.page.add_init_script(path=AXE)

    desk.open().press("a", "u", "f", "ArrowLeft", on=sequences[0])
    desk.says("Rhythmic delta")
    assert serious_findings(desk.page) == []

    desk.press(dialog_key)
    desk.page.get_by_role("dialog").wait_for()
    assert serious_findings(desk.page) == []
