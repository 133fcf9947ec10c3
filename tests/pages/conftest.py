from pathlib import Path

import pytest
from playwright.sync_api import expect

AXE = Path(__file__).parents[2] / "frontend" / "node_modules" / "axe-core" / "axe.min.js"
SERIOUS_FINDINGS = """async (options) => {
  const { violations } = await axe.run({ resultTypes: ["violations"], ...options });
  return violations
    .filter(({ impact }) => impact === "serious" || impact === "critical")
    .map(({ id, nodes }) => `${id}: ${nodes[0].html.slice(0, 200)}`);
}"""


@pytest.fixture
def axe_findings():
    """`axe_findings(page)` lists what is seriously wrong with a page in either theme."""

    def find(page):
        if page.evaluate("typeof axe") == "undefined":
            page.evaluate(AXE.read_text())
        page.evaluate("document.querySelectorAll('details').forEach((fold) => (fold.open = true))")
        findings = []
        # A theme changes only colours, so the dark one is checked for nothing but contrast.
        for theme, options in (("dark", {"runOnly": ["color-contrast"]}), ("light", {})):
            page.emulate_media(color_scheme=theme)
            expect(page.locator("html")).to_have_attribute("data-theme", theme)
            findings += [f"{theme}: {found}" for found in page.evaluate(SERIOUS_FINDINGS, options)]
        return findings

    return find
