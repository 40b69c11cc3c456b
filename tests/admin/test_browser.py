import os
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright


@pytest.fixture
def chromium():
    for name in "chromium", "chromium-browser", "google-chrome":
        if found := shutil.which(name):
            return found
    return (pytest.fail if os.environ.get("CI") else pytest.skip)("There is no Chromium on PATH.")


def test_staff_trace_a_point_to_its_file_and_its_reply(chromium, smrs):
    with smrs.serving("demo") as demo, sync_playwright() as playwright:
        office, mpan = demo["Back office"], demo["Try MPAN"]
        page = playwright.chromium.launch(executable_path=chromium).new_page()
        troubles, requested = [], []
        page.on("console", lambda note: note.type == "error" and troubles.append(note.text))
        page.on("pageerror", lambda error: troubles.append(error.message))
        page.on("requestfailed", lambda request: troubles.append(request.url))
        page.on("response", lambda reply: reply.status >= 400 and troubles.append(reply.url))
        page.on("request", lambda request: requested.append(request.url))

        def arrive_at(heading):
            expect(page.locator("#content h2")).to_contain_text(heading, timeout=60_000)
            page.wait_for_load_state("networkidle")  # Leaving sooner would cut requests short.

        page.goto(office, wait_until="networkidle")
        page.get_by_label("Username").fill(demo["Login"])
        page.locator("input[name=password]").fill(demo["Password"])
        page.get_by_role("button", name="Log in").click()
        arrive_at("Monday 15 June 2026")
        expect(page.get_by_text("Sandbox", exact=True)).to_be_visible()

        spaced = f"{mpan[:2]} {mpan[2:6]} {mpan[6:10]} {mpan[10:]}"
        page.get_by_role("searchbox", name="Find a point").fill(spaced)
        page.keyboard.press("Enter")
        arrive_at(spaced)

        page.get_by_label("On the day").fill("2026-06-14")
        page.get_by_role("button", name="Show").click()
        expect(page.locator("#values h3")).to_have_text("On 14 Jun 2026", timeout=60_000)
        arrive_at(spaced)

        page.locator("#history").get_by_role("link", name="D0205").first.click()
        arrive_at("D0205")
        expect(page.locator("#instructions")).to_contain_text("Accepted")
        expect(page.locator("#text .chosen")).to_contain_text(mpan)

        page.locator("#replies").get_by_role("link", name="D0172").click()
        arrive_at("D0172")
        expect(page.locator("#text")).to_contain_text("|D0172001|")

        assert troubles == []
        assert [one for one in requested if not one.startswith(office.removesuffix("admin/"))] == []
