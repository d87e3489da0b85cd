"""The explorer in a real browser."""

import tomllib

import pytest
from explorers import HOSTILE, log_file

WIDE, PHONE = (1200, 800), (375, 667)


@pytest.fixture
def visit(browser, explorer):
    """Afterwards the page must have asked nobody else, and raised no error or dialog."""
    contexts, trouble = [], []
    own = explorer.address.split("?")[0]

    def opened(size=WIDE):
        contexts.append(browser.new_context(viewport={"width": size[0], "height": size[1]}))
        page = contexts[-1].new_page()
        page.set_default_timeout(60_000)
        page.on("request", lambda asked: asked.url.startswith(own) or trouble.append(asked.url))
        page.on("console", lambda said: "status of 400" in said.text or trouble.append(said))
        for event in ("pageerror", "dialog"):
            page.on(event, lambda what: trouble.append(what))
        page.goto(explorer.address)
        settle(page)
        type_in(page, "trials", "3000")
        return page

    yield opened
    for context in contexts:
        context.close()
    assert not trouble


def settle(page):
    page.locator("body:not([data-busy])").wait_for()


def control(page, name):
    return page.locator(f'[data-id="{name}"]')


def type_in(page, name, text):
    box = control(page, name).locator("[type=text]")
    box.fill(text)
    box.press("Enter")
    settle(page)


def downloaded(page, name):
    with page.expect_download() as download:
        page.get_by_role("button", name=f"Download {name}").click()
    return download.value.path().read_text("utf-8")


@pytest.mark.parametrize("size", [WIDE, PHONE])
def test_the_answer_and_a_curve_stay_in_view_and_in_place_during_a_drag(visit, size):
    page = visit(size)
    slider = page.get_by_role("slider", name="Mean slider")
    slider.scroll_into_view_if_needed()
    parts = [page.locator("#answer"), page.locator("#curves"), slider]
    places, track = [part.bounding_box() for part in parts], slider.bounding_box()
    answers, y = {page.inner_text("#answer")}, track["y"] + track["height"] / 2
    page.mouse.move(track["x"] + track["width"] / 3, y)
    page.mouse.down()
    for share in (0.5, 0.7, 1.0):
        page.mouse.move(track["x"] + share * track["width"], y, steps=5)
        settle(page)
        answers.add(page.inner_text("#answer"))
        assert [part.bounding_box() for part in parts] == places
    page.mouse.up()
    assert len(answers) == 4
    assert tomllib.loads(downloaded(page, "study"))["values"]["mean"] == 6
    floor = page.locator("aside").bounding_box()["y"] if size == PHONE else size[1]
    plot = page.locator("#curves svg").first.bounding_box()
    assert plot["height"] > 150
    assert plot["y"] + plot["height"] <= floor + 1
    assert page.evaluate("document.documentElement.scrollWidth") == size[0]


def test_a_rough_answer_is_called_rough_even_beside_an_error(visit):
    page = visit()
    trials = control(page, "trials").locator("[type=text]")
    trials.fill(str(10**11))
    trials.press("Enter")
    page.locator("#curves-state", has_text="Rough: 2,000 of").wait_for()
    assert page.inner_text("#status").startswith("Rough 2,000 of 100,000,000,000 trials")
    type_in(page, "constraint.rank", "0")
    assert page.inner_text("#state") == "Not run, rough"


def test_bad_input_shows_beside_its_control_and_the_last_good_answer_stays(visit):
    page = visit()
    answer, error = page.inner_text("#answer"), control(page, "constraint.rank").locator(".error")
    for typed, message in (("three", "give a number"), ("0", "rank must be at least 1")):
        type_in(page, "constraint.rank", typed)
        assert message in error.inner_text()
        assert page.inner_text("#answer") == answer
    type_in(page, "values.mean", "3")
    assert page.locator(".error:not(:empty)").all_inner_texts() == [error.inner_text()]
    assert "last good answer" in page.inner_text("#status")
    assert tomllib.loads(downloaded(page, "study"))["constraint"]["rank"] == 3
    type_in(page, "constraint.rank", "2")
    assert page.locator(".error:not(:empty)").count() == 0
    assert page.inner_text("#answer") != answer


def test_it_works_by_keyboard_alone(visit):
    page = visit()
    page.reload()
    settle(page)

    def tab_to(name):
        for _ in range(80):
            page.keyboard.press("Tab")
            if page.locator(name).evaluate("part => part === document.activeElement"):
                return
        pytest.fail(f"Tab never reaches {name}")

    def press(*keys):
        for key in keys:
            page.keyboard.press(key)
        settle(page)

    tab_to('[data-id="constraint.bidders"] [type=range]')
    press("ArrowLeft", "ArrowLeft", "ArrowLeft")
    tab_to('[data-id="values.distribution"] select')
    press("ArrowDown")
    tab_to('[data-id="@add"] button')
    press("Enter")
    assert "second-price" in page.inner_text("#ranking")
    tab_to('[data-file="study.toml"]')
    with page.expect_download() as download:
        press("Enter")
    study = tomllib.loads(download.value.path().read_text("utf-8"))
    assert (study["trials"], study["constraint"]["bidders"]) == (3000, 7)
    assert study["values"]["distribution"] == "weibull"
    tab_to("#curves figure:first-child .plot")
    press("ArrowRight")
    assert "reserve = 0" in page.inner_text("#curves .tip")
    tab_to("#rewind")
    press("Enter")
    tab_to("#next")
    press("Enter", "Enter")
    page.locator("#said", has_text="2 of 7 bidders").wait_for()
    assert page.locator("#told li").count() == 2
    unnamed = "[...document.querySelectorAll('select, input:not([hidden])')]"
    assert page.evaluate(f"{unnamed}.filter(c => !c.labels.length && !c.ariaLabel).length") == 0


def test_a_dropped_log_is_replayed_and_its_text_stays_text(visit):
    page = visit()
    header = '"' + HOSTILE.replace('"', '""') + '"'
    lines = log_file().decode().replace("L", "<b>L").splitlines()
    content = "\n".join([f"{lines[0]},{header}", *(f"{line},x" for line in lines[1:])])
    name = "<img src=x onerror=alert(1)>.csv"
    page.evaluate(
        """([name, content]) => {
          const dataTransfer = new DataTransfer();
          dataTransfer.items.add(new File([content], name));
          document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
        }""",
        [name, content],
    )
    page.locator("#said", has_text="Auction <b>L").wait_for()
    settle(page)
    assert page.inner_text("h1") == name
    assert "as-logged" in page.inner_text("#ranking")
    assert HOSTILE in control(page, "log.bid").locator("option").all_inner_texts()
    control(page, "log.bid").locator("select").select_option(HOSTILE)
    settle(page)
    assert control(page, "log.bid").locator(".error").inner_text()
    assert page.locator("img, #said b").count() == 0
    assert "as-logged" in downloaded(page, "report")


def test_a_file_that_is_refused_says_why_and_changes_nothing(visit):
    page = visit()
    answer = page.inner_text("#answer")
    page.set_input_files("#file", {"name": "a.csv", "mimeType": "text/csv", "buffer": b"a\nb\nc\n"})
    page.locator("#drop .error", has_text="a.csv").wait_for()
    assert page.inner_text("#answer") == answer


def test_the_whole_answer_unfolds_and_says_why_nothing_is_guaranteed(visit):
    page = visit(PHONE)
    control(page, "@mechanisms.0.reserve").locator("select").select_option("eager")
    settle(page)
    hidden = "answer => answer.scrollHeight - answer.clientHeight"
    assert page.locator("#answer").evaluate(hidden) > 50
    page.get_by_role("button", name="Whole answer").click()
    assert page.locator("#answer").evaluate(hidden) == 0
    assert "No guarantee.\nNone is proved" in page.inner_text("#answer")
