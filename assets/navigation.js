// The header's links to the pages, and the menus that hold them.

// Mark a page's link. The button of each menu that holds it names the page, since the menu is mostly closed.
function markOpenPage(key) {
  const nav = document.querySelector("#top nav")
  for (const link of nav.querySelectorAll("a")) link.ariaCurrent = link.dataset.page == key ? "page" : null
  for (const button of nav.querySelectorAll("button")) {
    const link = button.nextElementSibling.querySelector("[aria-current]")
    const label = button.querySelector(".open-title")
    const title = link?.textContent ?? ""
    // Safari drops a click if the text under the pointer is replaced in the middle of it.
    if (label.textContent != title) label.textContent = title
  }
}

// Open and close the menus, which frame.css shows by their buttons' aria-expanded. Returns a test for an open one.
function watchPageMenus() {
  const STEPS = {ArrowDown: 1, ArrowUp: -1}
  let openButton = null

  function open(button) {
    close()
    openButton = button
    button.ariaExpanded = true
  }

  function close() {
    if (openButton) openButton.ariaExpanded = false
    openButton = null
  }

  // A link that is hidden would lose the focus to the top of the document.
  function closeAndFocusButton() {
    openButton.focus({preventScroll: true})
    close()
  }

  function moveFocus(step) {
    const stops = [openButton, ...openButton.nextElementSibling.querySelectorAll("a")]
    const present = Math.max(0, stops.indexOf(document.activeElement))
    stops.at((present + step) % stops.length).focus()
  }

  document.addEventListener("click", (event) => {
    const target = event.target.closest?.("#top nav :is(a, button)")
    if (target?.matches("button") && target != openButton) open(target)
    else if (target && openButton?.parentElement.contains(target)) closeAndFocusButton()
  })

  // Not on a click, which a drag across a plot or a touch on plain text need not give.
  for (const type of ["pointerdown", "focusin"]) {
    document.addEventListener(type, (event) => {
      const isInside = openButton?.contains(event.target) || openButton?.nextElementSibling.contains(event.target)
      if (!isInside) close()
    }, true)
  }

  document.addEventListener("keydown", (event) => {
    if (!openButton) return
    if (event.key == "Escape") closeAndFocusButton()
    if (event.key in STEPS) {
      event.preventDefault()
      moveFocus(STEPS[event.key])
    }
  })

  // A tablet that is turned may get the other kind of header.
  addEventListener("resize", () => { if (!openButton?.offsetParent) close() })

  return () => Boolean(openButton)
}
