"""The report in a real browser."""

from pathlib import Path

import pytest

from experiments import load, run

HOSTILE = "</script><img src=x onerror=alert(1)>\"'&amp;{{7*7}}"
PAIR = {"constraint": {"kind": "single-item", "bidders": 2}, "values": "uniform", "trials": 500}
MECHANISMS = [
    {"name": "shop", "policy": "fixed-price", "price": 0.3},
    {"name": HOSTILE, "policy": "max-sample", "reserve": "lazy"},
]
SHOP = "#0072B2"


@pytest.fixture(scope="module")
def reports(tmp_path_factory):
    root, stored = tmp_path_factory.mktemp("reports"), Path(__file__).parents[2] / "stored"
    study = PAIR | {"title": HOSTILE, "mechanisms": MECHANISMS, "baseline": "vcg"}
    run(study, sweep={"constraint.bidders": [2, 3, 12]}, out=root / "curves")
    run(study, values={"name": HOSTILE, "points": [1, 2]}, out=root / "bars")
    grid = {"mechanisms.0.price": [0.2, 0.6], "mechanisms.0.reserve": [0, 0.4]}
    run(study, sweep=grid, out=root / "map")
    load(stored / "format-1").save(root / "old")
    return root


@pytest.fixture
def visit(browser, reports):
    """Opens a report. Afterwards it must have fetched nothing, and raised no error or dialog."""
    contexts, trouble = [], []

    def opened(name, width=1200, **options):
        contexts.append(browser.new_context(viewport={"width": width, "height": 800}, **options))
        page, address = contexts[-1].new_page(), (reports / name / "report.html").as_uri()
        page.on("request", lambda request: request.url == address or trouble.append(request.url))
        for event in ("pageerror", "console", "dialog"):
            page.on(event, lambda what: trouble.append(what))
        page.goto(address)
        return page

    yield opened
    for context in contexts:
        context.close()
    assert not trouble


def plot_of(page, title):
    plot = page.locator("figure", has=page.locator("h3", has_text=title)).locator(".plot").first
    plot.scroll_into_view_if_needed()
    return plot


def reading(plot):
    return plot.locator(".tip").inner_text()


def mean_in(text):
    mean, _, margin = text.splitlines()[1].rpartition(": ")[2].partition(" ± ")
    return float(mean), float(margin)


def point_along(page, path, share):
    script = """(path, share) => {
        const at = path.getPointAtLength(share * path.getTotalLength());
        const seen = new DOMPoint(at.x, at.y).matrixTransform(path.getScreenCTM());
        return [seen.x, seen.y];
    }"""
    page.mouse.move(*path.evaluate(script, share))


@pytest.mark.parametrize("name", ["curves", "bars", "map", "old"])
def test_it_fits_a_phone_and_every_plot_has_its_own_title(visit, name):
    page = visit(name, width=375)
    assert page.evaluate("document.documentElement.scrollWidth") == 375
    assert page.locator("#answer strong").first.bounding_box()["y"] < 400
    titles = page.locator("figure h3").all_text_contents()
    assert len(set(titles)) == len(titles) == page.locator(".plot").count() > 8
    clipped = """texts => texts.filter(text => {
        const [own, room] = [text, text.ownerSVGElement].map(e => e.getBoundingClientRect());
        return own.left < room.left - 1 || own.right > room.right + 1;
    }).map(text => text.textContent)"""
    assert page.locator(".plot text").evaluate_all(clipped) == []


def test_pointing_at_a_curve_shows_its_value_and_interval(visit, reports):
    page = visit("curves")
    plot = plot_of(page, "Mean revenue against")
    point_along(page, plot.locator(f'path[stroke="{SHOP}"]').first, 0.8)
    assert reading(plot).startswith("shop\nbidders = 12: ")
    row = load(reports / "curves").table.query("mechanism == 'shop'").iloc[-1]
    assert float(reading(plot).split()[4]) == pytest.approx(row.revenue, abs=1e-3)
    point_along(page, plot.locator(f'path[stroke="{SHOP}"]').first, 0)
    row = load(reports / "curves").table.iloc[0]
    assert mean_in(reading(plot)) == pytest.approx((row.revenue, 1.96 * row.revenue_se), abs=1e-4)
    page.mouse.move(0, 0)
    assert reading(plot) == ""


def test_a_heat_map_and_a_bar_respond_too(visit):
    plot = plot_of(visit("map"), "Mean revenue by")
    plot.locator("path[data-of]").nth(3).hover(force=True)
    assert "\nprice = 0.6, reserve = 0.4: " in reading(plot)
    plot = plot_of(visit("bars", has_touch=True), "Mean revenue")
    plot.locator(f'path[fill="{SHOP}"]').tap()
    assert reading(plot).startswith("shop\n0.3")


def test_a_checkbox_hides_a_mechanism_in_every_plot(visit):
    page = visit("curves")
    marks = page.locator(
        f'#plots .plot [stroke="{SHOP}"]:visible, .plot text:text-is("shop"):visible'
    )
    before, box = marks.count(), page.get_by_role("checkbox", name="shop")
    box.focus()
    page.keyboard.press("Space")
    assert marks.count() == 0 < before
    assert page.locator('#plots .plot [stroke="#D55E00"]:visible').count() > 7
    plot = plot_of(page, "Mean revenue against")
    plot.press("ArrowRight")
    assert reading(plot).startswith(HOSTILE)
    box.check()
    assert marks.count() == before


def test_the_table_sorts_by_number_from_the_keyboard(visit):
    page = visit("curves")

    def sort(heading):
        page.locator("#table").get_by_role("button", name=heading, exact=True).press("Enter")
        return page.locator(f'#table td[data-label="{heading}"]').all_text_contents()

    assert sort("bidders")[::4] == ["2", "3", "12"]
    assert sort("bidders")[::4] == ["12", "3", "2"]
    lifts = [float(text.partition("%")[0].replace("−", "-")) for text in sort("Revenue lift")]
    assert lifts == sorted(lifts)
    assert lifts[0] < 0 < lifts[-1]
    assert sort("Revenue bound")[0] == sort("Revenue bound")[0] == "4 unproved"


def test_the_keyboard_walks_a_plot_and_users_text_stays_text(visit):
    page = visit("curves")
    page.get_by_role("checkbox").last.focus()
    for key in ("Tab", "ArrowRight", "ArrowRight", "ArrowDown"):
        page.keyboard.press(key)
    plot = page.locator(".plot").first
    assert reading(plot).startswith(f"{HOSTILE}\nbidders = 3: ")
    assert page.title() == page.locator("h1").inner_text() == HOSTILE
    assert (page.locator("img").count(), page.locator("script").count()) == (0, 1)
    page.keyboard.press("Escape")
    assert reading(plot) == ""


def test_it_reads_without_javascript(visit):
    page = visit("curves", java_script_enabled=False)
    assert "per auction" in page.locator("#answer").inner_text()
    assert page.locator("#ranking tbody tr").count() == 4
    assert page.locator(".plot svg").first.bounding_box()["height"] > 200
    assert page.locator("input:visible, button:visible").count() == 0


def test_in_print_nothing_is_cut_off(visit):
    page = visit("curves", width=690)
    page.emulate_media(media="print")
    assert page.locator("input:visible").count() == 0
    cut = "e => e.filter(x => x.scrollWidth > x.clientWidth || x.scrollHeight > x.clientHeight + 1)"
    assert page.locator(".scroll, pre").evaluate_all(f"{cut}.length") == 0
