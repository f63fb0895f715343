"""The rack that the reader fills by hand, and the play button."""

import pytest

pytestmark = pytest.mark.browser


def test_the_game_can_be_played_to_the_end_and_the_moves_play_by_themselves(lab):
    with lab.open("05_drivein.ipynb") as notebook:
        notebook.run_all()
        player, _, game, *_ = notebook.panels()

        def press(words):
            before = notebook.state(game)[0]
            game.get_by_role("button", name=words).first.click()
            for _ in range(300):
                notebook.wait()
                if (after := notebook.state(game)[0]) != before:
                    return after
            pytest.fail(f"Pressing {words} changed nothing.")

        game.scroll_into_view_if_needed()
        assert "Where does B go?" in press("Lane")
        assert "Where does A go?" in press("Undo")
        while "Where does" in (shown := press("Lane")):
            pass
        assert "the optimiser 1. Try again" in shown
        assert "Where does A go?" in press("Start again")

        player.locator(".widget-play button").first.click()
        player.get_by_text("Move 8:").wait_for()
