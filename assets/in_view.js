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

// Scroll just far enough to show a lesson's first plot whole, or its answer where that stands above the plot.
// They may move for a moment, while the answer is laid out.
function showAnswer() {
  const end = performance.now() + 600
  const follow = () => {
    const [answer, plot] = [".answer", ".drawn"].map((name) => find(name, document.getElementById("content"))?.getBoundingClientRect())
    const isStacked = answer && !(plot?.top < answer.bottom)
    const box = isStacked ? answer : plot
    const needed = Math.ceil(box?.bottom - innerHeight) + 4
    if (isStacked && box.top < 0) scrollBy(0, box.top)
    else if (needed > 4) scrollBy(0, isStacked ? Math.min(needed, box.top) : needed)
    if (performance.now() < end) requestAnimationFrame(follow)
  }
  follow()
}

// A button that is drawn anew or removed would lose the keyboard's focus to the top of the document.
// Returns a function that gives it to the button now in its place, or else to the page.
function watchFocus() {
  let pressed = null
  const stops = (root) => [...root.querySelectorAll("button:enabled, input")].filter((stop) => stop.offsetParent)
  const note = (event) => {
    const button = event.composedPath().find((node) => node.matches?.("button, input[type=file]"))
    const root = button?.getRootNode()
    pressed = button ? {button, root, index: stops(root).indexOf(button)} : null
  }
  for (const type of ["click", "input"]) document.addEventListener(type, note, true)
  return () => {
    if (!pressed || (pressed.button.offsetParent && !pressed.button.disabled)) return
    const {button, root, index} = pressed
    pressed = null
    const hasMovedOn = document.activeElement != document.body && root.activeElement != button
    if (hasMovedOn) return
    const neighbours = root.host?.isConnected ? stops(root) : []
    const sameFold = button.dataset.fold && find(`[data-fold=${button.dataset.fold}]`)
    const heir = sameFold || neighbours[index] || neighbours.at(-1) || document.getElementById("content")
    heir.focus({preventScroll: true})
  }
}

document.addEventListener("toggle", ({target}) => { if (target.id == "citing" && target.open) target.scrollIntoView({block: "nearest"}) }, true)

// A plot is not drawn again for the paper's width. So the page keeps its layout from the screen, and is scaled to fit.
addEventListener("beforeprint", () => {
  const PAPER_WIDTH = 700, content = document.getElementById("content"), width = content.offsetWidth
  const style = getComputedStyle(content)
  const kept = {"--print-width": `${width}px`, "--print-padding": style.paddingLeft, "--print-zoom": Math.min(1, PAPER_WIDTH / width),
    "--print-half": style.getPropertyValue("--half") || "auto", "--print-pane": style.getPropertyValue("--pane") || "auto"}
  for (const [name, value] of Object.entries(kept)) content.style.setProperty(name, value)
})
