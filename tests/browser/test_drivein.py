"""The rack that the reader fills by hand, and the play button."""

import pytest

pytestmark = pytest.mark.browser


def test_the_game_can_be_played_to_the_end_and_the_moves_play_by_themselves(lab):
    with lab.open("05_drivein.ipynb") as notebook:
        notebook.run_all()
        player, _, game, *_ = notebook.panels()

        def press(words):
            before = notebook.state(game)[0]
            game.get_by_role("button", name=words, disabled=False).first.click()
            for _ in range(300):
                notebook.wait()
                if (after := notebook.state(game)[0]) != before:
                    return after
            pytest.fail(f"Pressing {words} changed nothing.")

        def buttons():
            return game.locator(".widget-button").evaluate_all(
                "all => all.map(b => [b.textContent, b.offsetLeft, b.offsetTop])"
            )

        game.scroll_into_view_if_needed()
        at_the_start = buttons()
        assert "Where does B go? Reshuffles already certain: 0" in press("Lane 1, level 2")
        assert "Where does C go? Reshuffles already certain: 1" in press("Lane 1, level 2")
        assert "Where does B go? Reshuffles already certain: 0" in press("Undo")
        for _ in "BCDEFGHIJKL":
            shown = press("Lane")
            assert buttons() == at_the_start
        assert "the optimiser 1. Try again" in shown
        assert all(f"<b>{pallet}</b>" in shown for pallet in "ABCDEFGHIJKL")
        assert "Where does A go?" in press("Start again")

        player.scroll_into_view_if_needed()
        player.get_by_role("button", name="Play").first.click()
        player.get_by_text("Move 18:").wait_for()
