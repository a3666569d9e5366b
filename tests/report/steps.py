"""What a reader does on a page, and sees there."""


def search(page, text):
    page.fill("#search", text)
    page.keyboard.press("Enter")


def view(page, name):
    page.click(f"[aria-controls={name}]")
    return page.locator(f"#{name}")


def draw_everything(page):
    """Only what is in view is drawn, so this scrolls through the page."""
    page.evaluate("""() => {
        for (let y = 0; y < document.body.scrollHeight; y += innerHeight) {
            scrollTo(0, y);
            dispatchEvent(new Event("scroll"));
        }
    }""")


def marked(page, name):
    """How many shapes each chart of a view marks."""
    if page.locator(f"[aria-controls={name}]").count():
        view(page, name)
    draw_everything(page)
    return page.eval_on_selector_all(f"#{name} .chart", "charts => charts.map((chart) => Number(chart.dataset.marked))")


def on_paper(page, button):
    """Presses a button that prints, and leaves the page as the printer sees it."""
    page.evaluate("() => { window.print = () => {}; }")
    button.click()
    page.emulate_media(media="print")
    return page.locator("#paper")
