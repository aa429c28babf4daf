// Keep what matters in sight: on a small screen, and on paper.

// The first element that matches, in the page or in any of its shadow roots.
function find(selector, root = document) {
  for (const element of root.querySelectorAll("*")) {
    const found = element.matches(selector) ? element : element.shadowRoot && find(selector, element.shadowRoot)
    if (found) return found
  }
}

// Scroll one box alone. The browser's scrollIntoView would also move the page, and the plots under the pointer with it.
function centreWithin(box, element) {
  const {top, height} = box.getBoundingClientRect()
  const middle = top + height / 2
  box.scrollBy({top: element.getBoundingClientRect().top - middle, behavior: "smooth"})
}

// Scroll just far enough to show a lesson's first plot whole. It may move for a moment, while the answer is laid out.
function showFirstPlot() {
  const end = performance.now() + 600
  const follow = () => {
    const box = find(".drawn", document.getElementById("content"))?.getBoundingClientRect()
    if (box && box.bottom > innerHeight) scrollBy(0, Math.ceil(box.bottom - innerHeight) + 4)
    if (performance.now() < end) requestAnimationFrame(follow)
  }
  follow()
}

// A plot is not drawn again for the paper's width. So the page keeps its layout from the screen, and is scaled to fit.
addEventListener("beforeprint", () => {
  const PAPER_WIDTH = 700, content = document.getElementById("content"), width = content.offsetWidth
  const style = getComputedStyle(content)
  const kept = {"--print-width": `${width}px`, "--print-padding": style.paddingLeft, "--print-zoom": Math.min(1, PAPER_WIDTH / width),
    "--print-half": style.getPropertyValue("--half") || "auto", "--print-pane": style.getPropertyValue("--pane") || "auto"}
  for (const [name, value] of Object.entries(kept)) content.style.setProperty(name, value)
})
