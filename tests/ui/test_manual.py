"""The manual in the window, and its tutorial followed to the letter."""

import json

import pytest
from pypdf import PdfReader
from PySide6.QtCore import QUrl
from PySide6.QtWidgets import QLineEdit, QListWidget, QTableWidget

import resources
from core.procedures.registry import QUESTIONS
from tests.ui.test_experiments import ask, follow, run_wizard
from ui.diagram.items import Chosen
from ui.manual import Manual


def test_the_tutorial_says_what_the_window_does(user, tmp_path, suffice):
    tutorial = " ".join((resources.MANUAL / "tutorial.md").read_text(encoding="utf-8").split())
    user.click("Do I have enough data?")
    user.click("Try a sample log: five mornings of a clinic (synthetic)")
    for found in ("195 inter-arrival times", "200 service times"):
        assert user.sees(found) and found in tutorial
        user.click("Next")
    user.click("Draw a network")
    user.sees("is overloaded")
    user.type("run_length", "300")
    user.window.study.page.choose(Chosen("station"))
    for text in ("2", "doctors"):
        user.type("servers", text)
    user.click("Test run")
    assert round(user.until(lambda: user.window.study.page.trial).answer["wait"]) == 7
    for _ in range(2):
        user.click("Next")
    user.type("repeats", "3")
    assert all(each["need"] > 2000 for each in run_wizard(user).answer["inputs"].values())

    honest = follow(user, "Get an honest interval, and the cheapest way to narrow it")
    ask(user, "compare")
    table = user.field(QTableWidget, "scenarios")
    for position, text in enumerate(("three", "3")):
        table.setCurrentCell(1, position)
        user.qtbot.keyClicks(table, text[0])
        user.qtbot.keyClicks(table.focusWidget(), text[1:])
    user.click("Next")
    user.type("replications", "1000")
    compared = run_wizard(user)
    assert compared.tone == "good"
    said = " ".join([honest.headline, *honest.summary, compared.headline])
    for figure in ("6.3 to 7.9 min", "lies from 3 to 13 min", "5.96 ± 0.33 min below"):
        assert figure in said and figure in tutorial

    user.picks(tmp_path / "clinic.suffice")
    user.menu("Save")
    printed = suffice("run", tmp_path / "clinic.suffice", "--pdf", tmp_path / "clinic.pdf", "--json")[1]
    first_page = " ".join(PdfReader(tmp_path / "clinic.pdf").pages[0].extract_text().split())
    assert [each["headline"] in first_page for each in json.loads(printed)["analyses"].values()] == [True] * 3


@pytest.mark.parametrize("name", QUESTIONS)
def test_help_opens_the_page_of_the_question_on_screen(user, name):
    user.click(QUESTIONS[name].text)
    user.select("analysis", name.replace("-", " "))
    user.menu("Help on this page")
    assert QUESTIONS[name].text in user.window.findChild(Manual).text.toPlainText()


def test_the_manual_follows_links_goes_back_and_searches(user):
    user.menu("Manual")
    manual = user.window.findChild(Manual)
    manual.text.anchorClicked.emit(QUrl("models.md#when-a-run-fails"))
    assert (manual.page, manual.text.verticalScrollBar().value() > 500) == ("models", True)
    user.button("Back", manual).click()
    assert manual.page == "index"
    search, pages = manual.findChild(QLineEdit), manual.findChild(QListWidget)
    user.qtbot.keyClicks(search, "mser warmup\r")
    shown = [pages.item(row).text() for row in range(pages.count()) if not pages.item(row).isHidden()]
    assert (shown, manual.text.textCursor().selectedText()) == (["How long should it warm up?"], "warm up")
    user.qtbot.keyClicks(search, " xyzzy")
    user.sees("No page has all those words")
