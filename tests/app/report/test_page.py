import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

from support.browser import CHROMIUM, FAULTS, PHONE, opened
from support.reports import downloads, text_of
from tractwise.report.blocks import Figure, Figures, Paragraph, Section, Table
from tractwise.report.charts import bars, columns, dots, histogram, lines, ranking, scatter
from tractwise.report.maps import zone_map
from tractwise.report.page import MOST_ROWS, write_page

MARKUP = '</script><b id="made">O\'Neil & "Sons" \\ {{ 1 }}</b><!--'
FORMULA = "=1+2"
VALUE = 'Rent "a.b" [c] \\'


@pytest.fixture(scope="module")
def page(tmp_path_factory):
    """Every kind of block, with awkward text wherever a user's text can reach."""
    names = [MARKUP, FORMULA, "Añasco"]
    long = pd.DataFrame(
        [
            (name, year, 10.0 * at + year - 2010.25)
            for at, name in enumerate(names)
            for year in (2010, 2011, 2012)
        ],
        columns=["Place", "Year", VALUE],
    )
    long.loc[4, VALUE] = np.nan
    long = long.assign(Low=long[VALUE] - 1, High=long[VALUE] + 1)
    last, interval = long[long["Year"] == 2012], ("Low", "High")
    many = pd.DataFrame({"Place": [MARKUP, *map(str, range(MOST_ROWS))], VALUE: range(MOST_ROWS + 1)})
    zones = gpd.GeoDataFrame(
        {"Zone": names, VALUE: [1, 2, np.nan], MARKUP: [2, 1, 2]},
        geometry=[shapely.box(east, 45, east + 0.1, 45.1) for east in (-93.3, -93.2, -93.1)],
        crs=4326,
    )
    sites = pd.DataFrame({"Address": [MARKUP], "Homes": [4], "Longitude": [-93.05], "Latitude": [45.05]})
    blocks = [
        Paragraph(MARKUP),
        Figures([Figure(MARKUP, MARKUP, MARKUP)]),
        bars("Bars", last, "Place", VALUE, interval=interval, note=MARKUP),
        lines("Lines", long, "Year", VALUE, series="Place", interval=interval, marker=(2011, MARKUP)),
        dots(MARKUP, long, "Year", VALUE, series="Place", interval=interval),
        columns("Columns", long, "Year", VALUE, series="Place"),
        scatter("Scatter", long, "Low", VALUE, label="Place", diagonal=True),
        histogram("Histogram", long[VALUE], MARKUP, "Zones"),
        ranking("Ranking", many, "Place", VALUE, MARKUP),
        zone_map("Menu", zones, "Zone", [VALUE, MARKUP]),
        zone_map("Sites", zones, "Zone", VALUE, sites=sites),
        Table("Table", many),
    ]
    path = tmp_path_factory.mktemp("page") / "page.html"
    write_page([Section(MARKUP, blocks)], path, title=MARKUP, notice=MARKUP)
    return path


@pytest.fixture(scope="module")
def visit(page, program):
    with opened(program(*CHROMIUM), page) as visit:
        yield visit


def card(visit, title):
    return visit.page.locator("figure", has=visit.page.get_by_text(title, exact=True))


def test_every_chart_is_drawn_without_errors_or_requests(visit):
    assert (visit.problems, visit.charts) == ([], 9)


def test_names_stay_text_in_the_page_and_its_tooltips(visit):
    card(visit, "Bars").locator(".mark-rect path").first.hover(force=True)
    assert MARKUP in visit.page.locator("#vg-tooltip-element.visible").inner_text()
    assert visit.page.title() == visit.page.locator("h1").inner_text() == MARKUP
    assert visit.page.locator("#made").count() == 0


def test_a_maps_menu_recolors_it(visit):
    menu = card(visit, "Menu")

    def fills():
        return [shape.get_attribute("fill") for shape in menu.locator(".mark-shape path").all()]

    low, high, missing = fills()
    menu.locator("select").select_option(label=MARKUP)
    menu.locator(f'.mark-shape path[fill="{missing}"]').wait_for(state="detached")
    assert len({low, high, missing}) == 3
    assert fills() == [high, low, high]


def test_a_site_is_drawn_in_the_middle_of_its_zone(visit):
    sites = card(visit, "Sites")
    zone, dot = (
        sites.locator(f"{mark} path").last.bounding_box() for mark in (".mark-shape", ".mark-symbol")
    )
    for start, size in (("x", "width"), ("y", "height")):
        assert dot[start] + dot[size] / 2 == pytest.approx(zone[start] + zone[size] / 2, abs=2)


def test_a_download_is_saved_offline(visit):
    with visit.page.expect_download() as saved:
        card(visit, "Bars").get_by_text("Download data").click()
    assert saved.value.suggested_filename == "bars.csv"
    assert "Añasco,2012,21.75" in saved.value.path().read_text(encoding="utf-8-sig")


def test_the_charts_shrink_to_a_phone(visit):
    visit.page.set_viewport_size({"width": PHONE, "height": 800})
    visit.page.wait_for_function(
        f"() => [...document.querySelectorAll('.chart svg')].every(chart => chart.clientWidth < {PHONE})"
    )
    assert visit.page.evaluate(FAULTS) == []


def test_downloads_keep_gaps_blank_and_formulas_inert(page):
    rows = downloads(page)["Lines"]
    assert [row["Place"] for row in rows[::3]] == [MARKUP, f"'{FORMULA}", "Añasco"]
    assert [row[VALUE] for row in rows[:5]] == ["-0.25", "0.75", "1.75", "9.75", ""]


def test_a_long_table_is_cut_but_its_download_is_whole(page):
    assert f"the download holds all {MOST_ROWS + 1}" in text_of(page)
    assert len(downloads(page)["Table"]) == MOST_ROWS + 1


def test_maps_of_the_same_zones_share_their_shapes(page):
    assert page.read_text(encoding="utf-8").count('{"type":"MultiPolygon","coordinates":[[[[') == 3
